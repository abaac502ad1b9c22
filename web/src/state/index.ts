/**
 * All that the page's components read and call. They never write a signal.
 *
 * No action fails, except `editPanel`: an error appears in `messages`, and nothing has changed.
 */

export type * from "../engine/types";
export type { FrameRate } from "../engine/refresh-clock";

export { attachCanvas, layout } from "./canvases";
export {
  commandLine,
  copyCommandLine,
  copyLink,
  copyText,
  dismissUncopiedText,
  savePicture,
  uncopiedText,
} from "./export";
export type { Input, InputKind } from "./input-entry";
export { currentInput, inputs, removeInput, showInput, showScene, stepInput } from "./inputs";
export { viewLink } from "./link";
export { dismissMessage, messages, showMessage, type Message } from "./messages";
export { isOpening, openFiles, openTransfer, pasteFromClipboard } from "./opening";
export { isUpdating, options, optionValue, resetOptions, setOption, setOptions } from "./options";
export {
  chooseDisplay,
  datasheetBeingRead,
  dismissRefusedDatasheet,
  displayChoice,
  refusedDatasheet,
  startPanelByHand,
  stopReadingDatasheet,
  type DisplayChoice,
  type RefusedDatasheet,
} from "./panel-files";
export {
  choosePanel,
  compareWithSource,
  datasheetUrl,
  describePanel,
  downloadPanelFile,
  editPanel,
  isComparingWithSource,
  panelFormSlot,
  removePanel,
  searchPanels,
  showPanelForm,
} from "./panels";
export {
  duration,
  isLooping,
  isMuted,
  isPlaying,
  motion,
  position,
  seek,
  setLooping,
  setMuted,
  setPlaying,
  type Motion,
} from "./playback";
export { frameRate } from "./render-loop";
export {
  cancelReview,
  closeReview,
  downloadReport,
  downloadReviewJson,
  isReviewStale,
  isWritingReport,
  openReport,
  review,
  reviewProgress,
  runReview,
  type Review,
  type ReviewProgress,
} from "./review";
export { setSharingCrop, sharing, startSharing, stopSharing, type Sharing } from "./sharing";
export { start } from "./start";
export { choices, status, type Status } from "./status";
export { panels } from "./view";
