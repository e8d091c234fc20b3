import {
  type Dict,
  noRegion,
  Region,
  type RegionMembers,
  Signals,
  type Track,
  type Typed,
  type Untyped,
  type UploadMembers,
  uploadMembers,
  type Wire,
  type WritablePath,
} from '@tightwire/core/client'
import {
  type App,
  type ComputedRef,
  computed,
  getCurrentInstance,
  type InjectionKey,
  inject,
  onMounted,
  onScopeDispose,
  provide,
  shallowRef,
} from 'vue'

/** What {@link useWire} returns. */
export interface UseWire<D extends Typed = Untyped, Local = Dict> extends RegionMembers<D, Local> {
  /** Writable at any depth, as in `v-model="state.title"` or `state.tags.push(tag)`. Each write is a `set`. */
  readonly state: D['~types']['state']
  /** The region's own state, writable at any depth. It is saved in the browser, and never sent. */
  readonly local: Local
  /** Whether any call or commit of the component is under way. */
  readonly loading: ComputedRef<boolean>
}

type Connection = [region: Region, members: Dict, track: Track]

export const REGION: InjectionKey<Connection> = Symbol('tightwire')

/** The flag lets `watch(state, …)` take the state as it takes a reactive object. */
const FLAGS = { __v_isReactive: true }

/** A region's members for all its components, and what ends their subscription. */
export function connect(region: Region): [Connection, () => void] {
  const signals = new Signals(() => shallowRef(0))
  return [[region, region.members(signals.track, FLAGS), signals.track], region.subscribe(signals.update)]
}

function useConnection(): Connection {
  const connection = inject(REGION, undefined)
  if (connection) return connection
  throw noRegion('provideWire()')
}

/** Members for a component that hydrates after its region's root, as an async one does. It sees what was served until then. */
function lateMembers([region, , track]: Connection): Dict | undefined {
  // Only a component that is being hydrated has an element during its setup.
  if (region.hydrating || !region.idPrefix || !getCurrentInstance()?.vnode.el) return
  const isBehind = shallowRef(true)
  onMounted(() => {
    isBehind.value = false
    region.hydrated()
  })
  const trackLater: Track = (key, read) => (isBehind.value ? read() : track(key, read))
  return region.members(trackLater, FLAGS, undefined, () => isBehind.value)
}

/**
 * The files of an upload field, with progress, cancel and retry for each. Keep the object whole: its members are reactive.
 *
 * @example
 * const photos = useUpload<typeof Gallery>('photos')
 */
export function useUpload<D extends Typed = Untyped>(path: WritablePath<D>): UploadMembers {
  const [region, , track] = useConnection()
  return uploadMembers(region, path, track)
}

/**
 * The server component that this region is in. `initialLocal` gives `local` its type and the values that it starts with.
 *
 * @example
 * const { state, wire } = useWire<typeof Todos>()
 */
export function useWire<D extends Typed = Untyped, Local extends object = Dict>(
  initialLocal?: Local,
): UseWire<D, Local> {
  const connection = useConnection()
  const [region, shared] = connection
  const members = lateMembers(connection) ?? shared
  region.seed(initialLocal)
  return { ...members, loading: computed(() => (members.isLoading as () => boolean)()) } as never
}

/**
 * Gives `useWire()` a wire outside any region, as in a test: to a whole app, or from `setup` to the components below.
 *
 * @example
 * mount(Board, { global: { plugins: [(app) => provideWire(wire, app)] } })
 */
export function provideWire(wire: Pick<Wire, '__instance'>, app?: App): void {
  const [provided, disconnect] = connect(new Region(wire.__instance))
  if (app) app.provide(REGION, provided).onUnmount(disconnect)
  else {
    provide(REGION, provided)
    onScopeDispose(disconnect)
  }
}
