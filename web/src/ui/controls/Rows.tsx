/** The kinds of row in the controls. Each has a label, and changes one option. */

import { choices, options, optionValue, setOption } from "../../state";
import { NumberField } from "../common/NumberField";
import type { ChoiceControl } from "./choiceControls";
import type { NumberControl, OptionalNumberControl } from "./numberControls";

/** A list of the option's values. `presentDefault` is the value that an empty default now stands for. */
export function ChoiceRow({
  option,
  label,
  help,
  words,
  presentDefault = "",
}: ChoiceControl & { presentDefault?: string }) {
  const offered = choices.value?.options[option];
  const value = optionValue(option) || presentDefault;
  // A link may spell a value in a way that is not offered.
  const values = new Set([
    ...(offered?.default === "" ? [presentDefault] : []),
    ...(offered?.choices ?? []),
    value,
  ]);
  return (
    <div class="control-row" title={help}>
      <label for={`option-${option}`}>{label}</label>
      <select
        id={`option-${option}`}
        value={value}
        onChange={({ currentTarget }) =>
          setOption(option, currentTarget.value === presentDefault ? null : currentTarget.value)
        }
      >
        {[...values].map((choice) => (
          <option key={choice} value={choice}>
            {words[choice] ?? choice}
          </option>
        ))}
      </select>
    </div>
  );
}

/** A slider with a field. `value` is for an option whose text is not always a number. */
export function NumberRow({ value, ...control }: NumberControl & { value?: number }) {
  return (
    <div class="control-row" title={control.help}>
      <label for={`option-${control.option}`}>{control.label}</label>
      <Slider {...control} value={value ?? Number(optionValue(control.option))} />
    </div>
  );
}

/** A check box that turns the option on, and then a slider with a field. */
export function OptionalNumberRow({ initial, offText, ...control }: OptionalNumberControl) {
  const value = options.value[control.option];
  return (
    <div class="control-row" title={control.help}>
      <label class="checkbox">
        <input
          type="checkbox"
          checked={value !== undefined}
          onChange={({ currentTarget }) =>
            setOption(control.option, currentTarget.checked ? String(initial) : null)
          }
        />
        {control.label}
      </label>
      {value === undefined ? (
        <span class="weak">{offText}</span>
      ) : (
        <Slider {...control} value={Number(value)} />
      )}
    </div>
  );
}

function Slider({ option, label, unit, stops, value }: NumberControl & { value: number }) {
  const nextStop = stops.findIndex((stop) => stop >= value);
  return (
    <div class="slider">
      <input
        id={`option-${option}`}
        type="range"
        aria-label={label}
        aria-valuetext={`${value} ${unit}`}
        max={stops.length - 1}
        value={nextStop < 0 ? stops.length - 1 : nextStop}
        onInput={({ currentTarget }) => setOption(option, String(stops[currentTarget.valueAsNumber]))}
      />
      <NumberField
        label={`${label} in ${unit}`}
        unit={unit}
        value={value}
        onCommit={(typed) => setOption(option, String(typed))}
      />
    </div>
  );
}

/** A field for the background colour. It takes any CSS colour, as the command line does. */
export function BackgroundRow() {
  // The option writes a colour without its number sign, which people and CSS expect.
  const value = optionValue("background").replace(/^(?=[\da-f]{6}$)/i, "#");
  return (
    <div class="control-row" title="The colour around the content, and behind its transparent parts">
      <label for="option-background">Background</label>
      <div class="color-field">
        <span class="color-field-sample" style={{ backgroundColor: value }} />
        <input
          id="option-background"
          type="text"
          placeholder="white, or #203040"
          spellcheck={false}
          value={value}
          onChange={({ currentTarget }) =>
            setOption("background", currentTarget.value.trim().replace(/^#(?=[\da-f]{6}$)/i, ""))
          }
        />
      </div>
    </div>
  );
}
