import { settle, withoutTemplates } from '../../../html/settle'
import { Embedded, type Html, html, Placeholder, type Position, stringify } from '../../../html/template'
import { TightwireError } from '../../../protocol/error'
import type { IslandMode } from '../../../protocol/messages'
import { suggest } from '../../../protocol/nearest'
import { islandName, range } from '../../../protocol/ranges'
import type { IslandMemo } from '../../../protocol/snapshot'
import { clone, decode, encode, equal, own } from '../../../protocol/values'
import type { Blueprint, IslandOptions } from '../../blueprint'
import type { Instance } from '../../instance'

/** The options of {@link island}. They override those of the island's declaration. */
export interface IslandPlacement extends IslandOptions {
  /** Tells islands of one name apart. */
  key?: string | number
  /** The second argument of the island's render. It is kept in the snapshot, and a new value renders the island again. */
  with?: unknown
}

/** The islands of the render that is under way. */
export class Islands {
  private readonly placed = new Map<string, IslandMemo>()
  /** Islands that were rendered by themselves, without being placed again. */
  private readonly updated = new Map<string, IslandMemo>()
  /** The islands whose content this render replaces. */
  private readonly replaced = new Set<string>()
  /** What calls have aimed at, by name or key. */
  private readonly targets = new Map<string, IslandMode>()

  constructor(private readonly instance: Instance) {}

  private definitionOf(name: string, status?: number): Blueprint['islands'][string] {
    const { plan } = this.instance
    const definition = own<Blueprint['islands'][string]>(plan.islands, name)
    if (definition) return definition
    const message = `Component "${plan.name}" has no island "${name}".${suggest(name, Object.keys(plan.islands))}`
    throw new TightwireError(status ? 'unknown_action' : 'invalid_definition', message, { status })
  }

  private remembered(key: string): IslandMemo | undefined {
    const memo = own<IslandMemo>(this.instance.memo.islands, key)
    // A merge can leave a fragment of an island that another commit removed.
    return memo?.name ? memo : undefined
  }

  aim(target: string, mode: IslandMode = 'morph', status?: number): void {
    this.definitionOf(islandName(target), status)
    this.targets.set(target, mode === 'append' || mode === 'prepend' ? mode : 'morph')
  }

  private async render(key: string, memo: IslandMemo, mode: IslandMode): Promise<string> {
    const { instance } = this
    if (mode === 'morph') this.replaced.add(key)
    else memo.additions = (memo.additions ?? 0) + 1
    memo.pending = undefined
    const content = await this.definitionOf(memo.name).render(instance.scope, decode(memo.params))
    // What is added has places of its own, so that its children are not taken for those of the last addition.
    const path = `island:${key}${mode === 'morph' ? '' : `+${memo.additions}`}`
    return stringify((await settle(html`${content}`, instance, { path, ambiguous: false, island: key })).tree)
  }

  async place(name: string, placement: IslandPlacement, position: Position): Promise<Embedded> {
    const { instance } = this
    const { lazy, defer, skip, always, placeholder } = { ...this.definitionOf(name).options, ...placement }
    const where = `The island "${name}" of component "${instance.plan.name}"`
    const params = placement.with === undefined ? undefined : clone(encode(placement.with, where))
    const identity =
      placement.key === undefined ? [withoutTemplates(position.path), position.ambiguous && params] : `${placement.key}`
    const base = `${name}:${instance.server.signer.digest(JSON.stringify(identity)).slice(0, 8).replaceAll('-', '_')}`
    if (placement.key !== undefined && this.placed.has(base)) {
      throw new TightwireError('duplicate_key', `${where} is placed twice with the key "${placement.key}".`)
    }
    let key = base
    for (let twin = 2; this.placed.has(key); twin++) key = `${base}_${twin}`

    const before = this.remembered(key)
    const memo: IslandMemo = { ...before, name, params, within: position.island }
    this.placed.set(key, memo)
    let content: string | undefined
    if (!before && (lazy || defer || skip)) {
      memo.pending = lazy ? 'lazy' : defer ? 'defer' : 'skip'
      content = stringify(html`${placeholder}`)
    } else if (!before || (!before.pending && (always || !equal(before.params, params)))) {
      content = await this.render(key, memo, 'morph')
    }
    const id = `island:${instance.id}:${key}`
    return new Embedded(range(id, content), id, content === undefined ? '' : undefined)
  }

  /** Renders the islands that calls were aimed at, unless the template has just done so. */
  async renderTargets(): Promise<void> {
    const { instance } = this
    for (const key of new Set([...Object.keys(instance.memo.islands ?? {}), ...this.placed.keys()])) {
      const mode = this.targets.get(key) ?? this.targets.get(islandName(key))
      const memo = this.placed.get(key) ?? this.remembered(key)
      if (!mode || !memo || this.replaced.has(key) || !this.exists(key)) continue
      const next = { ...memo }
      // A placeholder is replaced, whatever the mode.
      const how = memo.pending ? 'morph' : mode
      if (this.placed.has(key)) this.placed.set(key, next)
      else this.updated.set(key, next)
      const rendered = { key, html: await this.render(key, next, how), mode: how }
      instance.islands = [...(instance.islands ?? []), rendered]
    }
  }

  private exists(key: string): boolean {
    const memo = this.remembered(key)
    return this.placed.has(key) || (!!memo && this.keeps(memo.within))
  }

  /** Whether what was in an island, or outside all of them, is still on the page without this render placing it. */
  keeps(island: string | undefined): boolean {
    return island === undefined ? this.instance.partial : !this.replaced.has(island) && this.exists(island)
  }

  save(): void {
    const { memo } = this.instance
    const kept = Object.entries(memo.islands ?? {}).filter(([key]) => this.exists(key))
    const islands = [...kept, ...[...this.updated].filter(([key]) => this.exists(key)), ...this.placed]
    if (islands.length) memo.islands = JSON.parse(JSON.stringify(Object.fromEntries(islands)))
    else delete memo.islands
  }
}

/** When every call of a commit is aimed at an island, only those are rendered. */
export function aimAtIslands(instance: Instance): void {
  const calls = instance.commit?.calls ?? []
  for (const { island, mode } of calls) if (island !== undefined) instance.local(Islands).aim(island, mode, 400)
  instance.partial = calls.length > 0 && calls.every((call) => call.island !== undefined)
}

/**
 * Places an island that `.island(name, …)` declares. It can sit in a loop or a condition.
 *
 * @example
 * html`${rows.map((row) => island('stock', { key: row.id, with: row.id }))}`
 */
export function island(name: string, placement: IslandPlacement = {}): Html {
  return new Placeholder<Instance>((instance, position) => instance.local(Islands).place(name, placement, position))
}
