import {
  type DeepReadonly,
  type Dict,
  noRegion,
  Reads,
  Region,
  type RegionMembers,
  type Typed,
  type Untyped,
  type UploadMembers,
  uploadMembers,
  type Wire,
  type WritablePath,
} from '@tightwire/core/client'
import {
  createContext,
  createElement,
  type ReactElement,
  type ReactNode,
  useContext,
  useEffect,
  useMemo,
  useSyncExternalStore,
} from 'react'

export const RegionContext = createContext<Region | undefined>(undefined)

/** What {@link useWire} returns. */
export interface UseWire<D extends Typed = Untyped, Local = Dict> extends RegionMembers<D, Local> {
  readonly state: DeepReadonly<D['~types']['state']>
  /** The region's own state. It is saved in the browser, and never sent. */
  readonly local: Readonly<Local>
  /** Whether any call or commit of the component is under way. */
  readonly loading: boolean
}

/** The version that a component has while React hydrates it. Inside `<Suspense>`, that is after the region's root. */
const SERVED = -1
const served = (): number => SERVED

function useRegion(): [Region, Reads, version: number, isBehind: () => boolean] {
  const region = useContext(RegionContext)
  if (!region) throw noRegion('<WireProvider>')
  const mine = useMemo(() => ({ reads: new Reads(), isBehind: false }), [])
  const { reads } = mine
  const version = useSyncExternalStore(region.subscribe, reads.version, region.idPrefix ? served : reads.version)
  const isBehind = version === SERVED
  mine.isBehind = isBehind
  useEffect(() => {
    if (!isBehind) return
    mine.isBehind = false
    if (!region.hydrating) region.hydrated()
  }, [region, mine, isBehind])
  return [region, reads, version, () => mine.isBehind]
}

/**
 * The files of an upload field, with progress, cancel and retry for each.
 *
 * @example
 * const photos = useUpload<typeof Gallery>('photos')
 * return <input type="file" multiple onChange={photos.upload} />
 */
export function useUpload<D extends Typed = Untyped>(path: WritablePath<D>): UploadMembers {
  const [region, { track }] = useRegion()
  return uploadMembers(region, path, track)
}

/**
 * The server component that this region is in. The calling component renders again only when something that it has
 * read changes. `initialLocal` gives `local` its type and the values that it starts with.
 *
 * @example
 * const { state, set, wire } = useWire<typeof Todos>()
 */
export function useWire<D extends Typed = Untyped, Local extends object = Dict>(
  initialLocal?: Local,
): UseWire<D, Local> {
  const [region, reads, version, isBehind] = useRegion()
  region.seed(initialLocal)
  // `version` makes `state` a new object after each change, so that it works as a dependency.
  return useMemo(() => {
    const members = region.members(reads.track, undefined, undefined, isBehind)
    return Object.defineProperty(members, 'loading', {
      enumerable: true,
      get: members.isLoading as () => boolean,
    }) as never
  }, [region, reads, version])
}

/**
 * Gives `useWire()` a wire outside any region, as in a test.
 *
 * @example
 * render(<WireProvider wire={(await testComponent(Todos)).wire}><Board /></WireProvider>)
 */
export function WireProvider({
  wire,
  children,
}: {
  wire: Pick<Wire, '__instance'>
  children?: ReactNode
}): ReactElement {
  const value = useMemo(() => new Region(wire.__instance), [wire])
  return createElement(RegionContext.Provider, { value }, children)
}
