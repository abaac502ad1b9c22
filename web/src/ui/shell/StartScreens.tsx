import { Busy } from "../common/Busy";
import { Button } from "../common/Button";
import logo from "../common/logo.svg";
import { Notice } from "../common/Notice";

/** Shown until the emulator has loaded. */
export function LoadingScreen() {
  return (
    <main class="splash">
      <img src={logo} alt="" width="48" height="48" />
      <h1>panelemu</h1>
      <p>See your design as an LCD panel would show it.</p>
      <Busy>Loading…</Busy>
    </main>
  );
}

/** Shown if the emulator cannot start, as in a browser that lacks a feature. */
export function FailureScreen({ message }: { message: string }) {
  return (
    <main class="splash">
      <img src={logo} alt="" width="48" height="48" />
      <h1>panelemu cannot start</h1>
      <Notice kind="error">
        <p role="alert">{message}</p>
      </Notice>
      <Button onClick={() => location.reload()}>Try again</Button>
    </main>
  );
}
