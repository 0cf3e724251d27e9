import { conditionsOf, type Trigger } from '../../runtime/job/triggers.js';
import { isWithin, type Place } from '../permissions/places.js';

interface Entry {
  /** Its own name and those of its steps' definitions, each of which tells of its runs' ends. */
  readonly names: readonly string[];
  readonly triggers: readonly Trigger[];
  readonly watched: readonly Place[];
  readonly outputs: readonly Place[];
}

/** Which of a lake's deployments set off which. */
export class TriggerGraph {
  readonly entries = new Map<string, Entry>();

  /** Those that `name` waits for, and that nothing on the lake is called. */
  unknownNames(name: string): string[] {
    const known = [...this.entries.values()].flatMap(({ names }) => names);
    return awaitedBy(this.entries.get(name) as Entry).filter((awaited) => !known.includes(awaited));
  }

  /** A chain of triggers that leads from `start` back to it. */
  cycleFrom(
    start: string,
    chain: readonly string[] = [start],
    seen = new Set<string>(),
  ): readonly string[] | undefined {
    const last = this.entries.get(chain[chain.length - 1]) as Entry;
    for (const [name, entry] of this.entries) {
      if (!setsOff(last, entry) || seen.has(name)) continue;
      const cycle = name === start ? [...chain, name] : this.cycleFrom(start, [...chain, name], seen.add(name));
      if (cycle) return cycle;
    }
    return undefined;
  }
}

const awaitedBy = ({ triggers }: Entry): string[] =>
  triggers.flatMap((trigger) => ('after' in trigger ? conditionsOf(trigger).map(({ name }) => name) : []));

function setsOff(first: Entry, second: Entry): boolean {
  const isWatched = (output: Place): boolean =>
    second.watched.some((watched) => isWithin(output, watched) || isWithin(watched, output));
  // What a definition writes is kept from its own triggers.
  return (
    awaitedBy(second).some((name) => first.names.includes(name)) || (first !== second && first.outputs.some(isWatched))
  );
}
