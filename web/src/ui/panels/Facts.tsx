import type { Fact } from "../../state";

/** A panel's main specifications in a row. An assumed one is amber and has a star. */
export function Facts({ facts }: { facts: Fact[] }) {
  return (
    <span class="facts">
      {facts.map(({ text, isAssumed }, index) => (
        <span key={index} class={isAssumed ? "assumed" : undefined} title={isAssumed ? "Assumed" : undefined}>
          {isAssumed ? `${text}*` : text}{" "}
        </span>
      ))}
    </span>
  );
}

/** The mark of a panel whose contrast or viewing angles are not known. */
export function AssumedOpticsBadge() {
  return (
    <span
      class="badge"
      title="The panel's source does not give its contrast or its viewing angles. Usual values are assumed, so the real panel may look different."
    >
      Assumed optics
    </span>
  );
}
