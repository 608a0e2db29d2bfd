import { NameHierarchy } from '../../../core/convention/hierarchy';
import { quote } from '../../../core/quote';
import { ConflictError } from '../../api/errors';
import type { InstrumentInfo } from '../../api/instruments';
import { PACKAGE } from '../../version';
import { type BaseInstrument, PUSH } from '../base';
import { type InstrumentContext, type Definition, type InstrumentationScope, isFromProvider } from '../definition';
import { difference } from './define';
import { checkNames, metricNamingError } from './naming';
import { type MetricIdentity, plannedRename, renamed } from './rename';

/** How many closed instruments may wait for an export, so that an outage cannot fill the heap with them. */
const MAX_CLOSED = 10_000;

export type InstrumentClass<Made extends BaseInstrument> = new (
  definition: Definition,
  context: InstrumentContext,
) => Made;

/** A registry's instruments, and the rules on who may have a name. */
export class InstrumentSet {
  /** Points of closed instruments that there was no room for. */
  lostPoints = 0;
  /** The names under it are kept for the registry's health. */
  readonly ownPrefix: string;
  private readonly open = new Map<string, BaseInstrument>();
  private readonly byLegacyName = new Map<string, BaseInstrument>();
  private readonly hierarchy = new NameHierarchy();
  private closed: BaseInstrument[] = [];
  private isOn: (name: string) => boolean = () => true;
  private hasEnded = false;

  constructor(private readonly context: InstrumentContext) {
    this.ownPrefix = `${context.convention.root}.meter_registry.`;
  }

  /** A metric of the plan is found by its old name and by its new one. */
  get(metric: MetricIdentity): BaseInstrument | undefined {
    return this.open.get(keyOf(plannedRename(metric, this.context.renames)?.to ?? metric.name, metric.scope));
  }

  all(): BaseInstrument[] {
    return [...this.open.values()];
  }

  /** The user's instruments. */
  list(): InstrumentInfo[] {
    return this.all().flatMap((instrument) => (instrument.name.startsWith(this.ownPrefix) ? [] : [instrument.info()]));
  }

  hasUnsent(): boolean {
    return this.closed.length > 0 || this.all().some((instrument) => instrument.hasUnsent());
  }

  /** The closed instruments that still hold data, for the last time, and then the open ones. */
  takeForCollection(): BaseInstrument[] {
    const { closed } = this;
    this.closed = [];
    return [...closed, ...this.open.values()];
  }

  /** Switches every instrument on or off, also those that are registered later. */
  switchBy(isOn: (name: string) => boolean): void {
    this.isOn = isOn;
    for (const instrument of this.open.values()) this.setStatus(instrument);
  }

  /** Stops all recording for good. */
  end(): void {
    this.hasEnded = true;
    this.switchBy(() => false);
  }

  /** The same definition twice gives the same instrument; any other clash throws. */
  register<Made extends BaseInstrument>(Class: InstrumentClass<Made>, declared: Definition): Made {
    const definition = renamed(declared, this.context.renames);
    if ([definition.name, definition.legacy.name].some((name) => name?.startsWith(this.ownPrefix))) {
      throw new ConflictError(`Names under ${quote(this.ownPrefix)} are the registry's own. Use another name.`);
    }
    const existing = this.open.get(keyOf(definition.name, definition.scope, definition.duplicate));
    if (existing !== undefined) {
      const mayDiffer = isFromProvider(definition) && isFromProvider(existing.definition);
      return mayDiffer ? this.reuseOrDuplicate(existing, Class, declared) : reuse(existing, Class, definition);
    }

    const warnings = definition.isForeign
      ? []
      : [...checkNames(definition, this.context), ...this.checkPlace(definition)];
    const instrument = new Class(definition, this.context);
    this.add(instrument);
    for (const warning of warnings) this.context.log.warningOnce(warning);
    return instrument;
  }

  /** Adds an instrument without any check. */
  add(instrument: BaseInstrument): void {
    const { name, scope, duplicate, isForeign, legacy } = instrument.definition;
    this.setStatus(instrument);
    instrument.onClose = () => this.release(instrument);
    this.open.set(keyOf(name, scope, duplicate), instrument);
    if (isForeign) return;
    this.hierarchy.add(name);
    if (legacy.name !== undefined) this.byLegacyName.set(legacy.name, instrument);
  }

  /**
   * The user cannot mend a library, so OpenTelemetry's specification has both of its instruments work. As in the stock
   * SDK, two that differ only in their description or buckets are one, and the first of those hold.
   */
  private reuseOrDuplicate<Made extends BaseInstrument>(
    existing: BaseInstrument,
    Class: InstrumentClass<Made>,
    declared: Definition,
  ): Made {
    const { name, scope, description, buckets, duplicate = 0 } = existing.definition;
    const differs = difference(existing.definition, {
      ...renamed(declared, this.context.renames),
      description,
      buckets,
    });
    if (differs === undefined && existing.constructor === Class) return existing as Made;
    if (duplicate === 0) {
      this.context.log.warningOnce(
        `The meter ${quote(scope.name)} creates ${quote(name)} twice, first ${howItDiffers(differs)}. Both are sent.`,
      );
    }
    return this.register(Class, { ...declared, duplicate: duplicate + 1 });
  }

  private setStatus(instrument: BaseInstrument): void {
    const { name, definition } = instrument;
    const oldName = plannedRename(definition, this.context.renames)?.from ?? name;
    if (this.hasEnded) instrument.switchTo('closed');
    else instrument.switchTo(this.isOn(name) && this.isOn(oldName) ? 'on' : 'off');
  }

  /** Throws if the names are taken or nested. An old name that is nested only warns: it is on its way out. */
  private checkPlace(definition: Definition): string[] {
    const { name, legacy } = definition;
    for (const wanted of legacy.name === undefined ? [name] : [name, legacy.name]) {
      const heir = this.byLegacyName.get(wanted);
      if (heir !== undefined) {
        throw new ConflictError(
          `${quote(wanted)} is already the legacy name of ${quote(heir.name)}. Use another name.`,
        );
      }
      if (this.open.has(wanted)) {
        throw new ConflictError(`${quote(wanted)} is a registered metric, so it cannot be a legacy name as well.`);
      }
    }
    const nesting = this.hierarchy.nesting(name);
    if (nesting !== undefined) {
      const isTaken = (other: string): boolean =>
        this.hierarchy.has(other) || this.byLegacyName.has(other) || this.hierarchy.nesting(other) !== undefined;
      throw metricNamingError(nesting, definition, this.context.convention, isTaken);
    }
    if (legacy.name === undefined || !name.startsWith(`${legacy.name}.`)) return [];
    return [`${quote(name)} lies under its legacy name, which an index that maps dots to objects refuses.`];
  }

  private release(instrument: BaseInstrument): void {
    const { name, scope, duplicate, isForeign, legacy } = instrument.definition;
    this.open.delete(keyOf(name, scope, duplicate));
    if (!isForeign) this.hierarchy.delete(name);
    if (!isForeign && legacy.name !== undefined) this.byLegacyName.delete(legacy.name);
    if (!instrument.hasUnsent()) return;
    if (this.closed.length < MAX_CLOSED) {
      this.closed.push(instrument);
      return;
    }
    const lost = instrument.collect(PUSH, this.context.clock.stamp).length;
    this.lostPoints += lost;
    this.context.health.droppedValues += lost;
    this.context.log.warningOnce(
      `${MAX_CLOSED} closed instruments wait for an export. The values of further ones are dropped.`,
    );
  }
}

/** Each library has names of its own. */
function keyOf(name: string, scope: InstrumentationScope, duplicate = 0): string {
  return scope === PACKAGE ? name : JSON.stringify([name, scope, duplicate]);
}

function reuse<Made extends BaseInstrument>(
  existing: BaseInstrument,
  Class: InstrumentClass<Made>,
  wanted: Definition,
): Made {
  const differs = difference(existing.definition, wanted);
  if (differs === undefined && existing.constructor === Class) return existing as Made;
  throw new ConflictError(
    `${quote(wanted.name)} is already registered ${howItDiffers(differs)}. Use another name, or close it first.`,
  );
}

/** Two equal definitions can still clash, as a gauge that is set does with one that has a callback. */
function howItDiffers(field: string | undefined): string {
  return field === undefined ? 'as another type of instrument' : `with ${field}`;
}
