import { useEffect } from "preact/hooks";
import { dismissMessage, messages, type Message } from "../../state";
import { IconButton } from "./Button";
import { Notice } from "./Notice";

/** A note stays for a fixed time, and longer for each character, so that a slow reader can finish it. */
const NOTE_MILLISECONDS = 3000;
const MILLISECONDS_PER_CHARACTER = 80;

/** The messages that float over the page. Notes go away by themselves, and errors stay until dismissed. */
export function Messages() {
  return (
    <div class="messages" role="log" aria-label="Messages">
      {messages.value.map((message) => (
        <FloatingMessage key={message.id} {...message} />
      ))}
    </div>
  );
}

function FloatingMessage({ id, kind, text }: Message) {
  useEffect(() => {
    if (kind === "error") return;
    const delay = NOTE_MILLISECONDS + MILLISECONDS_PER_CHARACTER * text.length;
    const timer = setTimeout(() => dismissMessage(id), delay);
    return () => clearTimeout(timer);
  }, [id, kind, text]);
  return (
    <div class={`message message-${kind}`}>
      <Notice kind={kind === "error" ? "error" : "info"}>
        <p role={kind === "error" ? "alert" : undefined}>{text}</p>
      </Notice>
      <IconButton icon="close" label="Dismiss the message" onClick={() => dismissMessage(id)} />
    </div>
  );
}
