import { messageOf, Refusal } from './command'

export interface Manifest {
  name?: string
  version?: string
  type?: string
  files?: string[]
  scripts?: Record<string, string>
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
  peerDependencies?: Record<string, string>
  optionalDependencies?: Record<string, string>
  [other: string]: unknown
}

const DEPENDENCIES = ['dependencies', 'devDependencies', 'peerDependencies', 'optionalDependencies'] as const

const isObject = (value: unknown): value is Manifest => !!value && typeof value === 'object' && !Array.isArray(value)

export function parseManifest(text: string): Manifest {
  let manifest: unknown
  try {
    manifest = JSON.parse(text.replace(/^\uFEFF/, ''))
  } catch (error) {
    throw new Refusal(`package.json is not valid JSON: ${messageOf(error)}`)
  }
  if (!isObject(manifest)) throw new Refusal('package.json must hold an object.')
  for (const key of ['scripts', ...DEPENDENCIES]) {
    if (key in manifest && !isObject(manifest[key])) throw new Refusal(`"${key}" in package.json must be an object.`)
  }
  return manifest
}

/** The manifest as text, with the indentation and the line ends of `original`. */
export function printManifest(manifest: Manifest, original = '\n'): string {
  const indent = /^[ \t]+(?=")/m.exec(original)?.[0] ?? '  '
  const text = JSON.stringify(manifest, null, indent) + (original.endsWith('\n') ? '\n' : '')
  return original.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text
}

export const versionIn = (manifest: Manifest, name: string): string | undefined =>
  DEPENDENCIES.map((kind) => manifest[kind]?.[name]).find((version) => version !== undefined)
