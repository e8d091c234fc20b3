import { statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { apply, exists } from '../changes'
import { type Command, command, Refusal } from '../command'
import { planFiles } from './files'
import { npm } from './npm'
import { planPackage } from './package'

const LOCKFILES = { 'pnpm-lock.yaml': 'pnpm', 'yarn.lock': 'yarn', 'bun.lock': 'bun', 'bun.lockb': 'bun' }

export const init: Command = command({
  name: 'init',
  argument: '[dir]',
  summary: 'Makes a project, or adds Tightwire to one.',
  options: {
    react: { help: 'Sets up React regions.' },
    vue: { help: 'Sets up Vue regions.' },
    alpine: { help: 'Sets up Alpine.' },
    'no-install': { help: 'Does not run "npm install".' },
  },
  run({ 'no-install': skipInstall, ...features }, dir) {
    const root = resolve(dir)
    if (exists(root) && !statSync(root).isDirectory()) throw new Refusal(`${dir} is not a folder.`)
    const plans = [planPackage(root, features), planFiles(root, features)]
    const changes = plans.flatMap((plan) => plan.changes)
    const byHand = plans.flatMap((plan) => plan.byHand)
    apply(root, changes)
    if (!changes.length) console.log('There are no files to add.')

    // npm would leave a second lockfile in a project that another tool manages.
    const manager = Object.entries(LOCKFILES).find(([file]) => exists(join(root, file)))?.[1] ?? 'npm'
    const installs = !skipInstall && manager === 'npm'
    const failure = installs ? npm(root, ['install'], 'inherit') : undefined
    if (byHand.length) console.log(`\nTo do by hand:\n${byHand.map((step) => `- ${step}`).join('\n')}`)
    if (failure) throw new Refusal(`The files are written, but ${failure} Run "npm install" in ${root}.`)

    const steps = [
      root !== process.cwd() && `cd ${/^[\w./-]+$/.test(dir) ? dir : `"${dir}"`}`,
      !installs && `${manager} install`,
      `${manager} run dev`,
    ]
    console.log(`\nNext:\n  ${steps.filter(Boolean).join('\n  ')}`)
  },
})
