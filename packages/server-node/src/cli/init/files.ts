import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { create, exists } from '../changes'
import { APP, CLIENT, COMPONENTS } from '../project'
import { homeFiles } from '../templates/home'
import * as templates from '../templates/project'
import { stylesheet } from '../templates/stylesheet'
import type { Plan } from './package'

const VITE_CONFIGS = ['js', 'mjs', 'ts', 'cjs', 'mts', 'cts'].map((extension) => `vite.config.${extension}`)

/** Writes the files that are missing. For each one that is there, it works out what the user has to add. */
export function planFiles(root: string, features: templates.Features): Plan {
  const plan: Plan = { changes: [], byHand: [] }
  const has = (path: string): boolean => exists(join(root, path))
  const read = (path: string): string => (has(path) ? readFileSync(join(root, path), 'utf8') : '')

  function offer(path: string, { text, needs }: templates.Template): void {
    if (!has(path)) return void plan.changes.push(create(path, text))
    const current = read(path)
    const lines = Object.entries(needs).flatMap(([sign, addition]) => (current.includes(sign) ? [] : addition))
    if (lines.length) plan.byHand.push(`${path} is kept. Add to it:\n${lines.map((line) => `    ${line}`).join('\n')}`)
  }

  const home = [`${COMPONENTS}/Home`, `${COMPONENTS}/Home/Home`].find((stem) => has(`${stem}.ts`))
  const isSetUp = read(APP).includes('virtual:tightwire/server')
  offer('.gitignore', templates.gitignore)
  offer('tsconfig.json', templates.tsconfig(features))
  offer(VITE_CONFIGS.find(has) ?? 'vite.config.ts', templates.viteConfig(features))
  offer(APP, templates.app(home ?? `${COMPONENTS}/Home`))
  offer(CLIENT, templates.client(features))
  const starters = {
    ...(!isSetUp && { 'README.md': templates.readme }),
    ...(!has(CLIENT) && { 'src/style.css': stylesheet }),
    ...(!isSetUp && !home && homeFiles(features)),
  }
  for (const [path, text] of Object.entries(starters)) offer(path, { text, needs: {} })
  return plan
}
