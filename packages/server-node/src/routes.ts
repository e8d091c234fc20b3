import { TightwireError } from '@tightwire/core'

/** A route's parameters for a path, or nothing if it does not match. */
export type Matcher = (path: string) => Record<string, string> | undefined

const segmentsOf = (path: string): string[] => path.replace(/\/$/, '').split('/').slice(1)

/** Compiles a pattern in which `:name` is one segment, and a final `*name` is all the rest. */
export function compileRoute(pattern: string): { match: Matcher; names: string[] } {
  const parts = segmentsOf(pattern)
  const isValid = (part: string, i: number): boolean =>
    !/^[:*]/.test(part) || (/^.[A-Za-z_]\w*$/.test(part) && (part[0] === ':' || i === parts.length - 1))
  if (pattern[0] !== '/' || !parts.every(isValid)) {
    throw new TightwireError(
      'invalid_config',
      `"${pattern}" is not a route. Write it as /lists/:listId, or /files/*path.`,
    )
  }
  const hasRest = parts.at(-1)?.[0] === '*'
  const match: Matcher = (path) => {
    let segments: string[]
    try {
      segments = segmentsOf(path).map(decodeURIComponent)
    } catch {
      return
    }
    if (hasRest ? segments.length < parts.length - 1 : segments.length !== parts.length) return
    const params: Record<string, string> = {}
    for (const [i, part] of parts.entries()) {
      if (part[0] === '*') params[part.slice(1)] = segments.slice(i).join('/')
      else if (part[0] === ':' && segments[i]) params[part.slice(1)] = segments[i]
      else if (part !== segments[i]) return
    }
    return params
  }
  return { match, names: parts.filter((part) => /^[:*]/.test(part)).map((part) => part.slice(1)) }
}
