/** On a terminal, replaces the last line of standard error. */
export function showStatusLine(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
}
