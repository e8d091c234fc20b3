/*
 * A range is a stretch of nodes between two comments: a slot or an island. Comments are valid anywhere, where a
 * wrapping element would break a table or a list.
 */

/** What a slot or an island may be called, since its name goes into a comment. */
export const RANGE_NAME = /^[a-z]\w*(-\w+)*$/i

export const RANGE_END = ']'
/** Ends an empty range that stands for whatever the page already has under its key. */
export const RANGE_KEEP = ']keep'

/** The HTML of a range. `key` must hold nothing that could end a comment. Without `content`, it keeps what is there. */
export const range = (key: string, content?: string): string =>
  `<!--[${key}-->${content ?? ''}<!--${content === undefined ? RANGE_KEEP : RANGE_END}-->`

/** An island's name, from its name or its key. */
export const islandName = (key: string): string => key.split(':')[0] as string

/** The comment that starts a region which the server has rendered. */
export const PRERENDERED = 'prerendered'
