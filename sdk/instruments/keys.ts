import { checkAttributeName, isUsableKey } from '../../core/convention/attribute-name';
import type { Convention } from '../../core/convention/config';
import { quote, quoteAlternatives } from '../../core/quote';
import type { Definition } from './definition';
import { attributeNamingError, skipListNote } from './registration/naming';

/** How many verdicts an instrument remembers, so that made-up keys cannot fill the heap. */
const MAX_REMEMBERED_KEYS = 1000;

type KeyStatus = 'valid' | 'undeclared' | 'legacy' | 'invalid';

/** The attribute keys that one instrument takes. */
export class AcceptedKeys {
  private readonly declared: ReadonlySet<string> | undefined;
  private readonly verdicts = new Map<string, KeyStatus>();

  constructor(
    private readonly definition: Definition,
    private readonly convention: Convention,
    private readonly onSkipListed: (key: string, note: string) => void,
  ) {
    this.declared = definition.attributes && new Set(definition.attributes);
  }

  /** The declared keys, or else the valid ones seen so far. */
  list(): string[] {
    const seen = [...this.verdicts].flatMap(([key, verdict]) => (verdict === 'valid' ? [key] : []));
    return this.definition.attributes?.slice() ?? seen.sort();
  }

  /** False for a key that has yet to be judged, too. */
  isKnownValid(key: string): boolean {
    return this.declared?.has(key) ?? this.verdicts.get(key) === 'valid';
  }

  /** A key that a filter has added needs no declaring. */
  judge(key: string, isFromFilter: boolean): KeyStatus {
    if (this.declared !== undefined && !isFromFilter) return this.declared.has(key) ? 'valid' : 'undeclared';
    const verdict = this.verdicts.get(key) ?? this.judgeAnew(key);
    if (this.verdicts.size < MAX_REMEMBERED_KEYS) this.verdicts.set(key, verdict);
    return verdict;
  }

  explain(key: string, verdict: KeyStatus): string {
    const { attributes = [], legacy, name } = this.definition;
    if (verdict === 'undeclared') {
      const remedy = attributes.length > 0 ? `Use ${quoteAlternatives(attributes)}, or add it` : 'Add it';
      return `Attribute ${quote(key)} is not declared. ${remedy} to the option "attributes".`;
    }
    const newKey = legacy.keys.find(([, oldKey]) => oldKey === key)?.[0];
    if (newKey !== undefined) return `Attribute ${quote(key)} is filled in by "legacy". Use ${quote(newKey)}.`;
    return attributeNamingError(key, name, this.convention)?.message ?? '';
  }

  private judgeAnew(key: string): KeyStatus {
    const { isForeign, legacy, name } = this.definition;
    if (legacy.keys.some(([, oldKey]) => oldKey === key)) return 'legacy';
    if (isForeign && isUsableKey(key)) return 'valid';
    const checked = checkAttributeName(key, this.convention, name);
    if (checked.status === 'skip-listed') this.onSkipListed(key, skipListNote(checked.problem));
    return checked.status === 'invalid' ? 'invalid' : 'valid';
  }
}
