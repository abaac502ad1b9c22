import { choices, optionValue, setOption } from "../../state";
import { Button } from "../common/Button";
import { capitalized } from "../common/text";
import { AMBIENT_LIGHT } from "./numberControls";
import { NumberRow } from "./Rows";

/** The ambient light: a slider, and a button for each named level. */
export function AmbientControls() {
  const levels = choices.value?.ambient ?? [];
  const text = optionValue(AMBIENT_LIGHT.option);
  const presentLux = levels.find(({ name }) => name === text.toLowerCase())?.lux ?? Number(text);
  return (
    <>
      <NumberRow {...AMBIENT_LIGHT} value={presentLux} />
      <div class="presets" role="group" aria-label="Levels of ambient light">
        {levels.map(({ name, lux }) => (
          <Button
            key={name}
            title={`Set the ambient light to ${lux} lux`}
            aria-pressed={lux === presentLux}
            onClick={() => setOption(AMBIENT_LIGHT.option, lux === 0 ? null : name)}
          >
            {capitalized(name)}
          </Button>
        ))}
      </div>
    </>
  );
}
