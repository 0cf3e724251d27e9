/** Whether an EventBridge pattern of values and prefixes matches. */
export function isMatch(pattern: unknown, value): boolean {
  if (Array.isArray(pattern))
    return pattern.some((each) =>
      each?.prefix === undefined ? each === value : String(value).startsWith(each.prefix),
    );
  return Object.entries(pattern as object).every(([key, inner]) => isMatch(inner, value?.[key]));
}

/** What a rule's target is sent for an event. */
export function targetInput({ InputTransformer: { InputPathsMap, InputTemplate } }, event: object) {
  const at = (path: string) =>
    path
      .split('.')
      .slice(1)
      .reduce((value, key) => value[key], event);
  return JSON.parse(
    InputTemplate.replace(/<([\w-]+)>/g, (_: string, name: string) => JSON.stringify(at(InputPathsMap[name]))),
  );
}
