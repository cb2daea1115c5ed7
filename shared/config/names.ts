/** Runs and galaxies become folders, on disk and in S3. */
export const NAME_RULE =
  'A name has 1 to 100 characters, with no slash or control character, and does not begin with a dot';

export const isName = (name: string): boolean => /^[^./\\\p{Cc}][^/\\\p{Cc}]{0,99}$/u.test(name);
