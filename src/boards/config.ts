import { conflictsOf } from './config-checks.js';
import { surfaceFields } from './config-fields.js';

export type { SurfaceConfig, SurfaceConfigInput } from './config-fields.js';
export { declaredShape } from './declared.js';

export const surfaceConfigSchema = surfaceFields.superRefine(
  (config, context) => {
    for (const { path, expected } of conflictsOf(config)) {
      context.addIssue({ code: 'custom', path, message: `expected ${expected}` });
    }
  },
  { when: ({ issues }) => issues.length === 0 },
);
