// The tutorial's files are written out as a reader would leave them, and its own test runs here.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { afterAll } from 'vitest'
import { fencesOf, readPage, root } from './pages'

// Inside the repository, so that its imports resolve. Git ignores the folder.
const parent = join(root, '.tightwire')
mkdirSync(parent, { recursive: true })
const project = mkdtempSync(join(parent, 'tutorial-'))
afterAll(() => rmSync(project, { recursive: true }))

for (const { name, code } of fencesOf(readPage('docs/tutorial.md'))) {
  if (!name) continue
  mkdirSync(dirname(join(project, name)), { recursive: true })
  writeFileSync(join(project, name), code)
}

await import(join(project, 'src/components/Todos.test.ts'))
