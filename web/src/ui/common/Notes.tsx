import { Icon } from "./Icon";
import { counted } from "./text";

/** A list of notes, such as which values are assumed. Folded, it shows the start of the first. */
export function Notes({ notes }: { notes: string[] }) {
  if (notes.length === 0) return null;
  return (
    <details class="notes">
      <summary>
        <Icon name="info" />
        <strong>{counted(notes.length, "note")}</strong>
        <span class="notes-preview truncated">{notes[0]}</span>
        <Icon name="down" />
      </summary>
      <ul>
        {notes.map((note) => (
          <li key={note}>{note}</li>
        ))}
      </ul>
    </details>
  );
}
