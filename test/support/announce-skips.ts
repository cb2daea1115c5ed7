/** A green run without the reference data has not compared anything with DYNAMITE, and must not look as if it had. */
export function teardown() {
  if (process.env.ORBITFAN_REFERENCE) return;
  const rule = '!'.repeat(100);
  console.warn(
    `\n${rule}\nORBITFAN_REFERENCE is not set, so every comparison with DYNAMITE's results was SKIPPED.\nThe fits of galaxies of known truth in test/mocks do not need it. See docs/development.md.\n${rule}`,
  );
}
