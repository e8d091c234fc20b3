// Makes a fresh clone ready: installs the dependencies, builds, and installs the programs that are named as flags.
import { spawnSync } from 'node:child_process'
import { existsSync, statSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { findChromium, findOnPath } from './programs.mjs'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

function run(command, ...args) {
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' }
  const { status } = spawnSync(command, args, { stdio: 'inherit', shell: process.platform === 'win32', env })
  if (status === 0) return
  console.error(`"${command} ${args.join(' ')}" failed.`)
  process.exit(status ?? 1)
}

const canUseApt = process.getuid?.() === 0 && findOnPath('apt-get')
let aptIsFresh = false

/** Installs the first of these packages that the system has. */
function aptInstall(...names) {
  if (!aptIsFresh) run('apt-get', 'update', '-qq')
  aptIsFresh = true
  const name = names.find((each) => spawnSync('apt-cache', ['show', each]).status === 0) ?? names.at(-1)
  run('apt-get', 'install', '-y', '-qq', '--no-install-recommends', name)
}

const installed = 'node_modules/.package-lock.json'
if (!existsSync(installed) || statSync(installed).mtimeMs < statSync('package-lock.json').mtimeMs)
  run('npm', 'ci', '--include=dev')
run('node', 'scripts/turbo.mjs', 'bundle')

if (process.argv.includes('--browser') && !findChromium()) {
  // The headless shell opens a page in half the time of the whole browser. Not every system has it.
  if (canUseApt) aptInstall('chromium-headless-shell', 'chromium')
  else run('npx', 'playwright-core', 'install', 'chromium')
}

for (const name of ['redis-server', 'nginx', 'wrk']) {
  if (!process.argv.includes(`--${name}`) || findOnPath(name)) continue
  if (canUseApt) aptInstall(name)
  else {
    console.error(`This needs ${name} on the PATH. Install it with your system's package manager.`)
    process.exit(1)
  }
}
