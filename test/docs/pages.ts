import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('../..', import.meta.url))

export interface Page {
  /** From the root of the repository. */
  path: string
  text: string
}

export interface Fence {
  language: string
  /** What follows the language, as in "```ts src/app.ts". */
  name: string | undefined
  code: string
  /** The lines of the opening and the closing mark, counted from 1. */
  line: number
  end: number
}

export const readPage = (path: string): Page => ({ path, text: readFileSync(join(root, path), 'utf8') })

export const pages: Page[] = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs')).map((n) => `docs/${n}`),
]
  .filter((path) => path.endsWith('.md') && existsSync(join(root, path)))
  .map(readPage)

export function fencesOf({ path, text }: Page): Fence[] {
  const lines = text.split(/\r?\n/)
  const fences: Fence[] = []
  for (let i = 0; i < lines.length; i++) {
    const [, indent, mark, language = '', name] =
      /^([\s>]*)(`{3,}|~{3,})\s*([^\s`]*)\s*([^\s`]+)?[^`]*$/.exec(lines[i]!) ?? []
    if (!mark) continue
    const closing = new RegExp(`^[\\s>]*${mark}+\\s*$`)
    const last = lines.findIndex((line, at) => at > i && closing.test(line))
    if (last < 0) throw new Error(`${path}:${i + 1}: this fence is never closed.`)
    const margin = new RegExp(`^[\\s>]{0,${indent!.length}}`)
    const code = lines.slice(i + 1, last).map((line) => line.replace(margin, ''))
    fences.push({ language, name, code: code.join('\n'), line: i + 1, end: last + 1 })
    i = last
  }
  return fences
}

/** The page's lines, with those of its fences left empty. */
export function proseOf(page: Page): string[] {
  const lines = page.text.split(/\r?\n/)
  for (const { line, end } of fencesOf(page)) lines.fill('', line - 1, end)
  return lines
}
