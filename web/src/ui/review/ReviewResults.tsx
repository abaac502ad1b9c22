import {
  copyCommandLine,
  downloadReport,
  downloadReviewJson,
  isWritingReport,
  openReport,
  type Review,
} from "../../state";
import { Busy } from "../common/Busy";
import { Button, IconButton } from "../common/Button";
import { Notice } from "../common/Notice";
import { FindingCard } from "./FindingCard";

/** The verdict and the findings for each panel, the report, and the review's notes. */
export function ReviewResults({ result, screens, skipped }: Review) {
  return (
    <>
      {result.panels.map(({ name, verdict, rows }, index) => (
        <section key={index} class="group stack" aria-label={`Review on ${name}`}>
          <h3 class="truncated">{name}</h3>
          <Notice kind={rows.length > 0 ? "warning" : "info"}>
            <strong class="verdict" role="status">
              {verdict}
            </strong>
          </Notice>
          {rows.length > 0 && (
            <ol class="stack" aria-label="Findings">
              {rows.map((row) => (
                <FindingCard key={row.number} row={row} screens={screens} />
              ))}
            </ol>
          )}
        </section>
      ))}
      <section class="group stack">
        <p class="weak">{result.scope}</p>
        {skipped.length > 0 && <Notice kind="warning">Not reviewed: {skipped.join(", ")}</Notice>}
        {result.notes.map((note) => (
          <p key={note} class="review-note weak">
            {note}
          </p>
        ))}
      </section>
      <ReportButtons />
    </>
  );
}

function ReportButtons() {
  return (
    <section class="report-buttons" aria-label="Report">
      {isWritingReport.value && <Busy>Writing the report…</Busy>}
      <div class="presets">
        <Button icon="external" onClick={() => void openReport()}>
          Open report
        </Button>
        <Button icon="download" aria-label="Download report" onClick={() => void downloadReport()}>
          Download
        </Button>
        <Button look="quiet" title="Download the findings as JSON" onClick={downloadReviewJson}>
          JSON
        </Button>
        <IconButton
          icon="terminal"
          label="Copy the review's command line"
          onClick={() => void copyCommandLine(true)}
        />
      </div>
    </section>
  );
}
