// Writes small PDFs with text, ruled tables and pictures. Places are in points from a page's top left corner.

const PAGE_HEIGHT = 842;
const ROW_HEIGHT = 18;

function text(x: number, y: number, words: string): string {
  return `BT /Text 9 Tf ${x} ${PAGE_HEIGHT - y} Td <${Buffer.from(words, "latin1").toString("hex")}> Tj ET\n`;
}

/** A page with a heading and a table. */
export function tablePage(heading: string, rows: string[][]): string {
  const cells = rows.flatMap((cells, row) =>
    cells.map((cell, column) => {
      const width = 360 / (cells.length - 1);
      const [x, cellWidth] = column === 0 ? [40, 140] : [180 + (column - 1) * width, width];
      const bottom = 80 + (row + 1) * ROW_HEIGHT;
      return `${x} ${PAGE_HEIGHT - bottom} ${cellWidth} ${ROW_HEIGHT} re S\n${text(x + 4, bottom - 5, cell)}`;
    }),
  );
  return text(40, 60, heading) + cells.join("");
}

/** A page with a heading, and a picture where its table should be. */
export function picturePage(heading: string): string {
  return `${text(40, 60, heading)}q 450 0 0 300 40 ${PAGE_HEIGHT - 380} cm /Picture Do Q\n`;
}

export function pdf(pages: string[]): Buffer {
  const stream = (entries: string, data: string) =>
    `<< ${entries} /Length ${data.length} >>\nstream\n${data}\nendstream`;
  const kids = pages.map((_, index) => `${5 + 2 * index} 0 R`).join(" ");
  const resources = "<< /Font << /Text 3 0 R >> /XObject << /Picture 4 0 R >> >>";
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R >>",
    `<< /Type /Pages /Count ${pages.length} /Kids [${kids}] /MediaBox [0 0 595 ${PAGE_HEIGHT}] >>`,
    "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
    stream("/Subtype /Image /Width 1 /Height 1 /ColorSpace /DeviceGray /BitsPerComponent 8", "x"),
    ...pages.flatMap((content, index) => [
      `<< /Type /Page /Parent 2 0 R /Resources ${resources} /Contents ${6 + 2 * index} 0 R >>`,
      stream("", content),
    ]),
  ];
  let file = "%PDF-1.4\n";
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [index, object] of objects.entries()) {
    table += `${String(file.length).padStart(10, "0")} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R >>\nstartxref\n${file.length}\n%%EOF\n`;
  return Buffer.from(file + table + trailer, "latin1");
}
