export { checkPlan } from './check';
export { formatPlan, readPlan } from './file';
export { identify } from './metrics';
export { planRenames } from './renames';
