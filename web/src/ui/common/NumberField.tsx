import { useState } from "preact/hooks";

/** What a number field shows, and where its number goes. */
interface NumberFieldProps {
  /** The name for screen readers. */
  label: string;
  value: number;
  prefix?: string;
  unit: string;
  onCommit: (value: number) => void;
}

/** A field for a number with its unit. What is typed takes effect with Enter, or on leaving the field. */
export function NumberField({ label, value, prefix, unit, onCommit }: NumberFieldProps) {
  const [typed, setTyped] = useState<string | null>(null);
  return (
    <label class="number-field">
      {prefix && <span class="weak">{prefix}</span>}
      <input
        type="number"
        step="any"
        aria-label={label}
        value={typed ?? String(value)}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        onChange={({ currentTarget: { valueAsNumber } }) => {
          if (Number.isFinite(valueAsNumber)) onCommit(valueAsNumber);
          setTyped(null);
        }}
      />
      <span class="weak">{unit}</span>
    </label>
  );
}
