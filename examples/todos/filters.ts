export const FILTERS = ['all', 'active', 'done'] as const
