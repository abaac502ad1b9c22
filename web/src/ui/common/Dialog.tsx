import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { IconButton } from "./Button";
import { Messages } from "./Messages";

/** The parts of a dialog. */
interface DialogProps {
  title: string;
  size?: "small" | "wide" | "large" | "full";
  footer?: ComponentChildren;
  children: ComponentChildren;
  onClose: () => void;
}

/** A modal dialog, which is open for as long as it is rendered. */
export function Dialog({ title, size = "small", footer, children, onClose }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // Closing it before it is removed gives the focus back to the control that opened it.
    return () => element?.close();
  }, []);
  return (
    <dialog
      ref={dialog}
      class={`dialog dialog-${size}`}
      aria-labelledby={titleId}
      onClose={({ currentTarget }) => {
        // A dialog that has been removed, to make way for another, was not closed by the user.
        if (currentTarget.isConnected) onClose();
      }}
    >
      <header class="dialog-header">
        <h2 id={titleId} class="truncated">
          {title}
        </h2>
        <IconButton icon="close" label="Close" onClick={onClose} />
      </header>
      <div class="dialog-body">{children}</div>
      {footer && <footer class="dialog-footer row">{footer}</footer>}
      {/* The page behind a modal dialog cannot be used, so the messages move into it. */}
      <Messages />
    </dialog>
  );
}
