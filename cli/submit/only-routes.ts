// Tells an earlier output from a file of the user's own.

/** A route has at least city 1 and city n. */
const MIN_CITIES = 2;

/**
 * Whether a file is nothing but routes as Hyperloop prints them, or is empty. It may have a byte-order mark and CRLF, and
 * may lack the last line end. Reading stops at the first character that does not fit.
 */
export function holdsOnlyRoutes(chunks: Iterable<Uint8Array>): boolean {
  // It drops a byte-order mark.
  const decoder = new TextDecoder();
  const scanner = new RouteScanner();
  for (const chunk of chunks) {
    if (!scanner.acceptsText(decoder.decode(chunk, { stream: true }))) return false;
  }
  return scanner.acceptsText(decoder.decode()) && scanner.acceptsEndOfFile();
}

/** Reads a character at a time and keeps no line, since one route can take many megabytes. */
class RouteScanner {
  /** The digits read so far of the current number. It is 0 between numbers. */
  private number = 0;
  /** The count on the current route's first line. */
  private cities = 0;
  /** It is 0 between routes, where a count comes next. */
  private citiesLeft = 0;
  private isAfterCr = false;

  acceptsText(text: string): boolean {
    for (const character of text) {
      if (!this.acceptsCharacter(character)) return false;
      this.isAfterCr = character === "\r";
    }
    return true;
  }

  acceptsEndOfFile(): boolean {
    const lacksLineEnd = this.number > 0 || this.isAfterCr;
    if (lacksLineEnd && !this.acceptsText("\n")) return false;
    return this.citiesLeft === 0;
  }

  private acceptsCharacter(character: string): boolean {
    if (character === "\n") return this.acceptsNumber({ endsLine: true });
    if (this.isAfterCr) return false;
    if (character === "\r") return true;
    if (character === " ") return this.acceptsNumber({ endsLine: false });
    if (character < "0" || character > "9") return false;
    this.number = 10 * this.number + Number(character);
    return this.number > 0 && Number.isSafeInteger(this.number);
  }

  /** Takes the number that has just ended as a count or as a city. */
  private acceptsNumber({ endsLine }: { endsLine: boolean }): boolean {
    const { number } = this;
    this.number = 0;
    if (this.citiesLeft === 0) {
      this.cities = number;
      this.citiesLeft = number;
      return number >= MIN_CITIES && endsLine;
    }

    const isFirst = this.citiesLeft === this.cities;
    const isLast = this.citiesLeft === 1;
    this.citiesLeft--;
    const isCity = isFirst ? number === 1 : number > 0;
    return isCity && endsLine === isLast;
  }
}
