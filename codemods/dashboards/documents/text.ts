import type { TextFile } from '../../../core/files/text-file';
import type { Edit } from '../../../core/files/edits';

/** How a string is written inside the text that holds it. */
export interface Quoting {
  /** Where the characters from `start` up to `end` of the string stand in the outer text. */
  readonly locate: (start: number, end: number) => readonly [number, number];
  readonly escape: (text: string) => string;
  /** False for a stretch that would mean something else if it were written a second time. */
  readonly canCopy?: (start: number, end: number) => boolean;
}

/** The quoting of a string that stands as it is, from `offset` on. */
export function unquoted(offset: number): Quoting {
  return { locate: (start, end) => [offset + start, offset + end], escape: (text) => text };
}

/**
 * A string that knows where it is written in its file, through any number of layers of quoting. For a query in JSON in a
 * YAML string, `query.slice(4, 9).replacedBy('a"b')` gives the edit of the file, with the quote escaped for both layers.
 */
export class DocumentText {
  private constructor(
    readonly value: string,
    readonly file: TextFile,
    private readonly outer?: DocumentText,
    private readonly quoting?: Quoting,
  ) {}

  static of(file: TextFile): DocumentText {
    return new DocumentText(file.text, file);
  }

  /** A string that is written inside this one. */
  inner(value: string, quoting: Quoting): DocumentText {
    return new DocumentText(value, this.file, this, quoting);
  }

  slice(start: number, end: number = this.value.length): DocumentText {
    return this.inner(this.value.slice(start, end), unquoted(start));
  }

  /** The first group that took part in each match. `pattern` needs the flags `d` and `g`. */
  captures(pattern: RegExp): DocumentText[] {
    return [...this.value.matchAll(pattern)].flatMap((match) => {
      const span = match.indices?.slice(1).find((group) => group !== undefined);
      return span === undefined ? [] : [this.slice(...span)];
    });
  }

  /** The edit of the file that gives this string another value. */
  replacedBy(value: string): Edit {
    return this.inFile({ start: 0, end: this.value.length, text: value });
  }

  /** Where this string stands in the file. */
  span(): { start: number; end: number } {
    return this.replacedBy('');
  }

  /** Where this string stands in one that it is a part of. */
  within(whole: DocumentText, start = 0, end: number = this.value.length): readonly [number, number] | undefined {
    if (this === whole) return [start, end];
    return this.quoting && this.outer?.within(whole, ...this.quoting.locate(start, end));
  }

  /** This string as JSON writes it, quotes and all, up to the end of `last`. Absent if it is not in double quotes. */
  asJson(last: DocumentText = this): DocumentText | undefined {
    if (this.outer === undefined || this.quoting === undefined || last.quoting === undefined) return undefined;
    const [[start], [, end]] = [this.quoting.locate(0, 0), last.quoting.locate(0, last.value.length)];
    const written = this.outer.slice(start - 1, end + 1);
    return /^"[^]*"$/.test(written.value) ? written : undefined;
  }

  /** False where a template's condition or escape is part of this string: only its words may be replaced. */
  canCopy(start = 0, end: number = this.value.length): boolean {
    if (this.outer === undefined || this.quoting === undefined) return true;
    return (this.quoting.canCopy?.(start, end) ?? true) && this.outer.canCopy(...this.quoting.locate(start, end));
  }

  notToBeCopied(): DocumentText {
    return this.inner(this.value, { ...unquoted(0), canCopy: () => false });
  }

  private inFile(edit: Edit): Edit {
    if (this.outer === undefined || this.quoting === undefined) return edit;
    const [start, end] = this.quoting.locate(edit.start, edit.end);
    return this.outer.inFile({ start, end, text: this.quoting.escape(edit.text) });
  }
}
