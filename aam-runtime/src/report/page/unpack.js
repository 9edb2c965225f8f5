"use strict";
// The page's data. Its large fields are compressed (`pack.rs`), and each is read when it is first used.

/** @type {CommonData} */
const page = JSON.parse(document.getElementById("data")?.textContent ?? "{}");

/** Rows of numbers, any of which may be null. */
class Rows {
  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    let offset = 0;
    const next = () => {
      let [number, scale] = [0, 1];
      for (; bytes[offset] >= 0x80; scale *= 0x80) number += (bytes[offset++] - 0x80) * scale;
      return number + bytes[offset++] * scale;
    };
    const width = next();
    this.length = next();
    this.starts = new Int32Array(this.length + 1);
    for (let row = 0; row < this.length; row++) this.starts[row + 1] = this.starts[row] + next();
    this.numbers = new Int32Array(this.starts[this.length]);
    for (let column = 0; column < width; column++) {
      for (let index = column, above = 0; index < this.numbers.length; index += width) {
        const code = next();
        this.numbers[index] = code === 0 ? -1 : (above += code % 2 === 1 ? (code - 1) / 2 : -code / 2);
      }
    }
  }

  /**
   * @param {number} row
   * @returns {any} The numbers, in the shape that the field's type describes.
   */
  at(row) {
    const numbers = [];
    for (let index = this.starts[row]; index < this.starts[row + 1]; index++) {
      numbers.push(this.numbers[index] < 0 ? null : this.numbers[index]);
    }
    return numbers;
  }

  /**
   * A row cut into its records.
   * @param {number} row
   * @param {number} width
   * @returns {any[]}
   */
  records(row, width) {
    const numbers = this.at(row);
    const records = [];
    for (let start = 0; start < numbers.length; start += width) records.push(numbers.slice(start, start + width));
    return records;
  }
}

/** Adds the compressed fields to `page`. */
function unpack() {
  const add = async (/** @type {[name: string, isRows: boolean, text: string]} */ [name, isRows, text]) => {
    const letters = atob(text);
    const packed = new Uint8Array(letters.length);
    for (let index = 0; index < letters.length; index++) packed[index] = letters.charCodeAt(index);
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    /** @type {unknown} */
    let field;
    const get = () => (field ??= isRows ? new Rows(bytes) : JSON.parse(new TextDecoder().decode(bytes)));
    Object.defineProperty(page, name, { get });
  };
  return Promise.all(page.packed.map(add));
}
