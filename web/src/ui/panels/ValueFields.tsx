import type { PanelValue } from "../../state";
import { RATING_COLUMNS, toTexts } from "./valueTexts";

const FLAG_WORDS: Partial<Record<string, string>> = { true: "Yes", false: "No" };

/** A value, the present texts of its fields, and where changes go. */
interface ValueFieldsProps {
  value: PanelValue;
  texts: string[];
  isInvalid: boolean;
  describedBy: string;
  onType: (texts: string[]) => void;
  onCommit: (texts: string[]) => void;
}

/** The fields that suit a value's form: a list, one text field, or the three columns of a rating. */
export function ValueFields({ value, texts, isInvalid, describedBy, onType, onCommit }: ValueFieldsProps) {
  const { key, form, status } = value;
  const shared = { "aria-invalid": isInvalid, "aria-describedby": describedBy };
  if (form === "fixed") return <p class="value-fixed">{value.text}</p>;

  if (form === "choice" || form === "flag") {
    const choices = form === "flag" ? Object.keys(FLAG_WORDS) : value.choices;
    const isGuessed = status === "assumed" || status === "calculated";
    return (
      <select
        {...shared}
        aria-label={key}
        value={texts[0]}
        onChange={({ currentTarget }) => onCommit([currentTarget.value])}
      >
        <option value="">
          {isGuessed ? `${FLAG_WORDS[value.text] ?? value.text} (${status})` : "Not stated"}
        </option>
        {choices.map((choice) => (
          <option key={choice} value={choice}>
            {FLAG_WORDS[choice] ?? choice}
          </option>
        ))}
      </select>
    );
  }

  const withText = (index: number, text: string) => texts.map((old, at) => (at === index ? text : old));
  const placeholders = placeholdersOf(value);
  return (
    <div class="value-fields">
      {texts.map((text, index) => {
        const column = form === "rating" ? RATING_COLUMNS[index] : undefined;
        return (
          <label key={index} class="number-field">
            {column && <span class="weak">{column}</span>}
            <input
              {...shared}
              type="text"
              aria-label={column ? `${key} ${column}` : key}
              spellcheck={false}
              placeholder={placeholders[index]}
              value={text}
              onInput={({ currentTarget }) => onType(withText(index, currentTarget.value))}
              onChange={({ currentTarget }) => onCommit(withText(index, currentTarget.value))}
            />
          </label>
        );
      })}
    </div>
  );
}

/** What empty fields show: the value that is used meanwhile, or else an example. */
function placeholdersOf({ form, status, value, example }: PanelValue): string[] {
  if (status === "assumed" || status === "calculated") return toTexts(form, value);
  if (status === "stated" || form === "rating") return [];
  return toTexts(form, example).map((text) => text && `such as ${text}`);
}
