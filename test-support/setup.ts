import fc from 'fast-check';

// Property tests are repeatable; IRSD_TEST_SEED explores other cases.
fc.configureGlobal({ seed: Number(process.env.IRSD_TEST_SEED ?? 20220408) });
