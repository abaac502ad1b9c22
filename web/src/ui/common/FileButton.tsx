import type { ComponentProps } from "preact";
import { useRef } from "preact/hooks";
import { Button } from "./Button";

/** A button's attributes, and what to do with the files that the user picks. */
interface FileButtonProps extends ComponentProps<typeof Button> {
  allowsSeveral?: boolean;
  onFiles: (files: File[]) => void;
}

/** A button that opens the system's file dialog. */
export function FileButton({ allowsSeveral = false, onFiles, ...attributes }: FileButtonProps) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button {...attributes} onClick={() => input.current?.click()} />
      <input
        ref={input}
        type="file"
        multiple={allowsSeveral}
        hidden
        onChange={({ currentTarget }) => {
          const files = [...(currentTarget.files ?? [])];
          // Without this, picking the same file again would do nothing.
          currentTarget.value = "";
          if (files.length > 0) onFiles(files);
        }}
      />
    </>
  );
}
