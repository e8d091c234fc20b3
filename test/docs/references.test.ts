import { existsSync } from 'node:fs'
import { join, posix } from 'node:path'
import { expect, test } from 'vitest'
import { type Page, pages, proseOf, readPage, root } from './pages'

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page: Page): Set<string> {
  const anchors = new Set<string>()
  for (const line of proseOf(page)) {
    const heading = /^#{1,6} +(.*?) *$/.exec(line)?.[1]?.replace(/\[(.*?)\]\(.*?\)/g, '$1')
    if (!heading) continue
    const slug = heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-')
    let anchor = slug
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`
    anchors.add(anchor)
  }
  return anchors
}

function brokenLinks(page: Page): string[] {
  return proseOf(page).flatMap((line, i) =>
    [...line.replace(/(`+).+?\1/g, 'code').matchAll(/\]\(([^\s)]+)[^)]*\)|^\[[^\]^]+\]: +(\S+)/g)].flatMap((match) => {
      const link = (match[1] ?? match[2])!
      if (/^([a-z]+:|\/\/)/i.test(link)) return []
      const [file, anchor] = decodeURI(link).split('#')
      const path = file && posix.join(posix.dirname(page.path), file)
      const resolves =
        (!path || existsSync(join(root, path))) &&
        (!anchor || (path && !path.endsWith('.md')) || anchorsOf(path ? readPage(path) : page).has(anchor))
      return resolves ? [] : [`${page.path}:${i + 1}: ${link}`]
    }),
  )
}

test('relative links and their anchors resolve', () => {
  expect(pages.flatMap(brokenLinks)).toEqual([])
})

test('a wrong link is found', () => {
  const text = '# `A` b\n[a](#a-b) [b](server.md#context) `[c](code)`\n[d](gone.md) [e](server.md#gone) [f](#gone)'
  expect(brokenLinks({ path: 'docs/a.md', text })).toEqual(
    ['gone.md', 'server.md#gone', '#gone'].map((link) => `docs/a.md:3: ${link}`),
  )
})

test.for([
  ['docs/errors.md', 'packages/core/src/protocol/error.ts', 'export type ErrorCode', /^ {2}\| '(\w+)'/gm],
  ['docs/server.md', 'packages/server-node/src/options.ts', 'export interface AppOptions', /^ {2}(\w+)\??:/gm],
] as const)('%s names all that %s declares', ([page, source, start, member]) => {
  const declaration = readPage(source).text.split(start)[1]!.split('\nexport ')[0]!
  const names = [...declaration.matchAll(member)].map(([, name]) => name)
  const { text } = readPage(page)
  expect(names.length).toBeGreaterThan(20)
  expect(names.filter((name) => !text.includes(`\`${name}\``))).toEqual([])
})
