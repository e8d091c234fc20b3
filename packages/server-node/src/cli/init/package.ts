import { basename, join } from 'node:path'
import { type Change, create, exists, update } from '../changes'
import { Refusal } from '../command'
import { type Manifest, parseManifest, printManifest, versionIn } from '../manifest'
import { filesIn, readText } from '../project'
import type { Features } from '../templates/project'
import { runningCopy, vendor } from './running-copy'

/** What `init` will do, and what it leaves to the user. */
export interface Plan {
  changes: Change[]
  byHand: string[]
}

type Kind = 'dependencies' | 'devDependencies'

const PACKAGES: Record<keyof Features | 'always', Record<Kind, string[]>> = {
  always: { dependencies: ['tightwire', 'zod'], devDependencies: ['@types/node', 'typescript', 'vite', 'vitest'] },
  react: {
    dependencies: ['react', 'react-dom'],
    devDependencies: ['@types/react', '@types/react-dom', '@vitejs/plugin-react'],
  },
  vue: { dependencies: ['vue'], devDependencies: ['@vitejs/plugin-vue', 'vue-tsc'] },
  alpine: { dependencies: ['alpinejs'], devDependencies: ['@types/alpinejs'] },
}

/** What Tightwire's own package.json has no reason to list. */
const OTHER_VERSIONS: Record<string, string> = { 'vue-tsc': '^3.4.3' }

const packageName = (root: string): string =>
  basename(root)
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .replace(/^-|-$/g, '') || 'app'

function addScripts(manifest: Manifest, { vue }: Features): string[] {
  const wanted = {
    dev: 'vite',
    build: 'vite build',
    start: 'node dist/server/index.js',
    check: vue ? 'vue-tsc' : 'tsc',
    test: 'vitest run',
  }
  const scripts = manifest.scripts ?? {}
  manifest.scripts = scripts
  return Object.entries(wanted).flatMap(([name, line]) => {
    scripts[name] ??= line
    return String(scripts[name]).includes(line) ? [] : [`package.json keeps its "${name}" script. Ours is: ${line}`]
  })
}

function addPackages(root: string, manifest: Manifest, features: Features): Change[] {
  const copy = runningCopy()
  const tarball = versionIn(manifest, 'tightwire') === undefined ? vendor(copy) : undefined
  const versionOf = (name: string): string => {
    const version =
      name === 'tightwire' ? `file:${tarball?.path}` : (versionIn(copy.manifest, name) ?? OTHER_VERSIONS[name])
    if (!version) throw new Refusal(`Tightwire's own package.json has no version of ${name}. Install Tightwire again.`)
    // React refuses a react-dom of another version.
    return (name === 'react-dom' && versionIn(manifest, 'react')) || version
  }
  const groups = (['always', 'react', 'vue', 'alpine'] as const).filter(
    (group) => group === 'always' || features[group],
  )
  for (const kind of ['dependencies', 'devDependencies'] as const) {
    const missing = groups
      .flatMap((group) => PACKAGES[group][kind])
      .filter((name) => versionIn(manifest, name) === undefined)
    for (const name of missing.sort()) manifest[kind] = { ...manifest[kind], [name]: versionOf(name) }
  }
  return tarball && !exists(join(root, tarball.path)) ? [tarball] : []
}

/** Adds what package.json lacks, and changes no value that it has. */
export function planPackage(root: string, features: Features): Plan {
  const original = exists(join(root, 'package.json')) ? readText(root, 'package.json') : undefined
  const manifest: Manifest =
    original === undefined ? { name: packageName(root), private: true } : parseManifest(original)
  if (manifest.name === 'tightwire') {
    throw new Refusal(
      'A project cannot be named tightwire, or be Tightwire itself. Name a folder: tightwire init my-app',
    )
  }
  const before = JSON.stringify(manifest)
  // The type decides how Node reads every .js file that is there already.
  if (!filesIn(root).some((path) => path.endsWith('.js'))) manifest.type ??= 'module'
  const byHand = addScripts(manifest, features)
  if (manifest.type !== 'module') {
    byHand.unshift(
      'The project must be an ES module. Rename any CommonJS file to .cjs, and run: npm pkg set type=module',
    )
  }
  const changes = addPackages(root, manifest, features)
  if (JSON.stringify(manifest) !== before) {
    changes.unshift((original === undefined ? create : update)('package.json', printManifest(manifest, original)))
  }
  return { changes, byHand }
}
