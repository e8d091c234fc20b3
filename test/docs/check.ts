// The type checker behind samples.test.ts, whose head comment gives the rules.
import { existsSync } from 'node:fs'
import { join, posix } from 'node:path'
import ts from 'typescript'
import { fencesOf, type Page, root } from './pages'

export interface Sample {
  page: string
  /** The line of the opening fence. */
  line: number
  name: string | undefined
  /** Where the compiler finds it. Nothing is written there. */
  file: string
  /** The code, inside what its comment gives. */
  text: string
  /** The lines of `text` that come before the code, and those of the code. */
  hidden: number
  length: number
}

const FOLDER = join(root, 'test/docs/samples').replaceAll('\\', '/')
const EXTENSIONS: Record<string, string> = { ts: 'ts', typescript: 'ts', tsx: 'tsx' }
/** The first of these that exports a missing name supplies it. */
const SUPPLIERS = ['', '/testing', '/fake', '/s3', '/redis', '/dom', '/react', '/vue', '/alpine'].map(
  (entry) => `tightwire${entry}`,
)

const config = ts.getParsedCommandLineOfConfigFile(join(root, 'tsconfig.json'), undefined, {
  ...ts.sys,
  onUnRecoverableConfigFileDiagnostic({ messageText }) {
    throw new Error(ts.flattenDiagnosticMessageText(messageText, '\n'))
  },
})!
const options: ts.CompilerOptions = {
  ...config.options,
  strict: true,
  // A sample may show a name without using it, and needs no `export` to be a module.
  noUnusedLocals: false,
  noUnusedParameters: false,
  moduleDetection: ts.ModuleDetectionKind.Force,
  allowImportingTsExtensions: true,
  noUncheckedSideEffectImports: true,
  types: ['node', 'vite/client'],
}

const builtIn = new Map([
  [
    `${FOLDER}/vue.d.ts`,
    "declare module '*.vue' { const component: import('vue').DefineComponent; export default component }",
  ],
  [`${FOLDER}/suppliers.ts`, SUPPLIERS.map((entry) => `import {} from '${entry}'`).join('\n')],
])
const ambient = [`${FOLDER}/vue.d.ts`, ...[join(root, 'packages/server-node/virtual.d.ts')].filter(existsSync)]

export function samplesOf(page: Page): Sample[] {
  const lines = page.text.split(/\r?\n/)
  return fencesOf(page).flatMap(({ language, name, code, line }) => {
    const extension = EXTENSIONS[language.toLowerCase()]
    if (!extension) return []
    const above = lines.slice(0, line - 1).join('\n')
    const comment = /<!--\s*sample:((?:(?!-->)[\s\S])*)-->\s*$/.exec(above)?.[1]
    const [before = '', after = ''] = (comment ?? (/^\s*\.\w/.test(code) ? "component('sample')" : '')).split('$SAMPLE')
    const file = `${FOLDER}/${page.path}/${line}/${/\.[cm]?tsx?$/.test(name ?? '') ? posix.basename(name!) : `sample.${extension}`}`
    const [hidden, length] = [before.split('\n').length, code.split('\n').length]
    return [{ page: page.path, line, name, file, text: `${before}\n${code}\n${after}`, hidden, length }]
  })
}

/** The named sample that a relative import means: the latest on the page so far, or else the next. */
function imported(from: Sample, specifier: string, samples: Sample[]): Sample | undefined {
  if (!specifier.startsWith('.')) return
  const stem = (path: string): string => posix.normalize(path).replace(/(\/index)?\.[cm]?[jt]sx?$/, '')
  const wanted = stem(posix.join(posix.dirname(from.name ?? '.'), specifier))
  const found = samples.filter(({ page, name }) => page === from.page && name && stem(name) === wanted)
  return found.findLast(({ line }) => line < from.line) ?? found[0]
}

// Every program shares the parsed sources of Tightwire and its dependencies.
const parsed = new Map<string, ts.SourceFile | undefined>()
const resolutions = ts.createModuleResolutionCache(root, (name) => name, options)

function compile(roots: string[], samples: Sample[] = []): ts.Program {
  const host = ts.createCompilerHost(options)
  const { getSourceFile } = host
  const byFile = new Map(samples.map((sample) => [sample.file, sample]))
  host.getCurrentDirectory = () => root
  host.getSourceFile = (file, version) => {
    const text = byFile.get(file)?.text ?? builtIn.get(file)
    if (text !== undefined) return ts.createSourceFile(file, text, version)
    if (!parsed.has(file)) parsed.set(file, getSourceFile(file, version))
    return parsed.get(file)
  }
  host.resolveModuleNameLiterals = (literals, file, _reference, _options, source) =>
    literals.map((literal) => {
      const from = byFile.get(file)
      const sample = from && imported(from, literal.text, samples)
      if (sample) return { resolvedModule: { resolvedFileName: sample.file, extension: posix.extname(sample.file) } }
      const mode = ts.getModeForUsageLocation(source, literal, options)
      return ts.resolveModuleName(literal.text, file, options, ts.sys, resolutions, undefined, mode)
    })
  return ts.createProgram([...ambient, ...roots], options, host)
}

let suppliers: Map<string, { from: string; isType: boolean }> | undefined

/** Where each public name comes from. */
function publicNames(): NonNullable<typeof suppliers> {
  if (suppliers) return suppliers
  suppliers = new Map([['z', { from: 'zod', isType: false }]])
  const program = compile([`${FOLDER}/suppliers.ts`])
  const checker = program.getTypeChecker()
  for (const statement of program.getSourceFile(`${FOLDER}/suppliers.ts`)!.statements) {
    const entry = (statement as ts.ImportDeclaration).moduleSpecifier as ts.StringLiteral
    const module = checker.getSymbolAtLocation(entry)!
    const values = checker.getTypeOfSymbol(module)
    for (const { name } of checker.getExportsOfModule(module))
      if (!suppliers.has(name)) suppliers.set(name, { from: entry.text, isType: !values.getProperty(name) })
  }
  return suppliers
}

/** What a sample's syntax says: the names that it uses and declares, and whether it reaches beyond its own module. */
function survey(sample: Sample) {
  const source = ts.createSourceFile(sample.file, sample.text, ts.ScriptTarget.Latest, true)
  const used = new Set<string>()
  const declared = new Set<string>()
  let augments = false
  let hidesAny = false
  const visit = (node: ts.Node): void => {
    if (ts.isModuleDeclaration(node) && (ts.isStringLiteral(node.name) || node.name.text === 'global')) augments = true
    if (node.kind === ts.SyntaxKind.AnyKeyword) {
      const line = source.getLineAndCharacterOfPosition(node.getStart()).line - sample.hidden
      hidesAny ||= line < 0 || line >= sample.length
    }
    if (ts.isIdentifier(node)) {
      const { parent } = node
      const isName = (parent as ts.NamedDeclaration).name === node && !ts.isShorthandPropertyAssignment(parent)
      if (!isName) used.add(node.text)
      else if (isTopLevel(parent)) declared.add(node.text)
    }
    ts.forEachChild(node, visit)
  }
  visit(source)
  const imports = ts.preProcessFile(sample.text).importedFiles.map(({ fileName }) => fileName)
  const statements = source.statements
    .filter(ts.isImportDeclaration)
    .filter((each) => !ts.isTypeOnlyImportDeclaration(each.importClause ?? each))
  const importsFrom = statements.map(({ moduleSpecifier }) => (moduleSpecifier as ts.StringLiteral).text)
  return { missing: [...used].filter((name) => !declared.has(name)), imports, importsFrom, augments, hidesAny }
}

/** Whether a declaration puts its name in the module's own scope. */
function isTopLevel(node: ts.Node): boolean {
  if (ts.isImportSpecifier(node) || ts.isImportClause(node) || ts.isNamespaceImport(node)) return true
  if (ts.isBindingElement(node)) return isTopLevel(node.parent.parent)
  return ts.isSourceFile(ts.isVariableDeclaration(node) ? (node.parent.parent.parent ?? node) : node.parent)
}

/** Type-checks the samples of some pages. Each problem starts with its page and line. */
export function check(pages: Page[]): string[] {
  const samples = pages.flatMap(samplesOf)
  const surveys = new Map(samples.map((sample) => [sample, survey(sample)]))
  const problems: string[] = []

  for (const [sample, { missing, importsFrom, hidesAny }] of surveys) {
    if (hidesAny || /@ts-(nocheck|ignore)/.test(sample.text))
      problems.push(`${sample.page}:${sample.line}: a sample may not turn checks off, or hide an any in its comment.`)
    if (sample.name) continue
    // Imports are hoisted, so at the end they move no line.
    for (const name of missing) {
      const { from, isType } = publicNames().get(name) ?? {}
      if (from && !importsFrom.includes(from))
        sample.text += `\nimport ${isType ? 'type ' : ''}{ ${name} } from '${from}'`
    }
  }

  // An augmentation holds for a whole program, so samples share one only if they reach the same augmentations.
  const groups = new Map<string, Sample[]>()
  for (const sample of samples) {
    const reached = new Set([sample])
    for (const each of reached)
      for (const specifier of surveys.get(each)!.imports) reached.add(imported(each, specifier, samples) ?? each)
    const key = samples.flatMap((each) => (reached.has(each) && surveys.get(each)!.augments ? [each.file] : [])).join()
    groups.set(key, [...(groups.get(key) ?? []), sample])
  }

  for (const group of groups.values()) {
    const program = compile(
      group.map(({ file }) => file),
      samples,
    )
    const say = ({ messageText }: ts.Diagnostic): string => ts.flattenDiagnosticMessageText(messageText, '\n')
    problems.push(...[...program.getOptionsDiagnostics(), ...program.getGlobalDiagnostics()].map(say))
    for (const sample of group) {
      const source = program.getSourceFile(sample.file)!
      for (const found of [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)]) {
        const line = source.getLineAndCharacterOfPosition(found.start ?? 0).line - sample.hidden
        // What is wrong in the comment is reported at the fence.
        problems.push(
          `${sample.page}:${sample.line + (line < 0 || line >= sample.length ? 0 : line + 1)}: ${say(found)}`,
        )
      }
    }
  }
  return problems
}
