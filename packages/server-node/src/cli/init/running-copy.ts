import { createHash } from 'node:crypto'
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type Change, create } from '../changes'
import { Refusal } from '../command'
import { type Manifest, parseManifest, printManifest } from '../manifest'
import { npm } from './npm'

export interface Copy {
  root: string
  manifest: Manifest
}

/** The Tightwire that this command is part of: a clone, or an installed package. */
export function runningCopy(): Copy {
  for (let root = dirname(fileURLToPath(import.meta.url)); root !== dirname(root); root = dirname(root)) {
    const file = join(root, 'package.json')
    const manifest = existsSync(file) ? parseManifest(readFileSync(file, 'utf8')) : undefined
    if (manifest?.name === 'tightwire') return { root, manifest }
  }
  throw new Refusal("The command cannot find Tightwire's own package.json. Install Tightwire again.")
}

/** The copy as a tarball in `vendor/`. A link to the copy would load its zod and React beside the project's. */
export function vendor({ root, manifest }: Copy): Change {
  if (!existsSync(join(root, 'dist/index.js'))) {
    throw new Refusal(`This copy of Tightwire is not built. Run "npm install" in ${root}.`)
  }
  const stage = mkdtempSync(join(tmpdir(), 'tightwire-pack-'))
  try {
    for (const path of [...(manifest.files ?? []), 'README.md', 'LICENSE']) {
      if (existsSync(join(root, path))) cpSync(join(root, path), join(stage, path), { recursive: true })
    }
    // Some versions of npm run `prepare` in spite of --ignore-scripts. The devDependencies stay, for `init` to read.
    const packed = { ...manifest, scripts: undefined, workspaces: undefined, packageManager: undefined }
    writeFileSync(join(stage, 'package.json'), printManifest(packed))
    const failure = npm(stage, ['pack', '--ignore-scripts', '--dry-run=false', '--pack-destination=.'], 'pipe')
    const tarball = readdirSync(stage).find((file) => file.endsWith('.tgz'))
    if (failure || !tarball) throw new Refusal(`Could not pack Tightwire: ${failure ?? 'npm made no tarball.'}`)
    const bytes = readFileSync(join(stage, tarball))
    // Two builds can have one version number, so the name tells them apart.
    const hash = createHash('sha256').update(bytes).digest('hex').slice(0, 8)
    return create(`vendor/tightwire-${manifest.version}-${hash}.tgz`, bytes)
  } finally {
    rmSync(stage, { recursive: true, force: true })
  }
}
