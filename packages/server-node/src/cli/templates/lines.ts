/** Joins lines into a file, and leaves out those whose condition failed. */
export const lines = (...parts: (string | false | undefined)[]): string =>
  `${parts.filter((part) => typeof part === 'string').join('\n')}\n`

export const indent = (text: string, by: string): string => text.replace(/^(?=.)/gm, by)
