// The reasons for which a name or a key stays, each with its remedy, in the words of the report.

import type { ts } from '../../core/analysis/source/compiler';
import type { Place } from '../../core/files/place';
import { quote } from '../../core/quote';

/** Why a name or a key cannot simply be edited. */
export interface Cause {
  /** The end of a sentence. */
  readonly reason: string;
  /** A sentence without its full stop. */
  readonly remedy: string;
  /**
   * What must keep the old key when an adapter translates it: the `use` that cannot be seen, the `objects` that are
   * built away from the metric's calls, or all the `code`. Absent where an adapter does not help.
   */
  readonly keeps?: 'use' | 'objects' | 'code';
}

/** A cause, at the place that is to blame. */
export interface RenameBlocker extends Cause {
  /** A place, in a file that has no tree. */
  readonly node: ts.Node | Place;
}

export const ADD_FOLDER = "Run the command again with this file's folder among its arguments";
const OWN_OBJECT = 'Give the metric an object of its own';
const OWN_STRING = 'Give the metric a string of its own';
const DESCRIBE = 'Describe the helper under "wrappers" in es-metrics.config.json';
const ALLOW = 'Add the key to "allowAttributes"';

export const CAUSES = {
  handedOn: {
    reason: 'the instrument is handed here to code that cannot be followed',
    remedy: 'Hand over a function that records, in place of the instrument',
    keeps: 'use',
  },
  detachedMethod: {
    reason: 'a method that records is taken from its instrument here, and its calls cannot be followed',
    remedy: 'Call the method on the instrument',
    keeps: 'use',
  },
  unknownUse: {
    reason: 'the instrument is used here in a way that is not understood',
    remedy: 'Call its methods by their names',
    keeps: 'use',
  },
  lostTrack: {
    reason: 'the expression here can hold too many different objects to tell what is recorded to the metric',
    remedy: 'Record to the instrument through a variable or a field of its own',
    keeps: 'use',
  },
  unreadHelper: {
    reason: 'the helper that is called here comes from a dependency, which may add a prefix to the name',
    remedy: `${DESCRIBE}, with its "prefix" if it adds one`,
  },
  otherNames: { reason: 'the helper that is called here builds other names from it', remedy: 'Rename it by hand' },
  recordedByDependency: {
    reason: 'only the dependency that is called here can record to the metric',
    remedy: ALLOW,
    keeps: 'code',
  },
  typedByDependency: {
    reason: "a dependency's type, which cannot change, describes the instrument here",
    remedy: ALLOW,
    keeps: 'code',
  },
  recording: {
    reason: 'the call here may record to the metric, but its instrument cannot be traced to a declaration',
    remedy: 'Give the receiver a type of this project',
    keeps: 'use',
  },
  brokenImporter: {
    reason: 'this file imports a way to record to the metric, and has a syntax error',
    remedy: 'Mend the file',
    keeps: 'objects',
  },
  published: {
    reason: 'this file is an entry point of a published package, and it exports a way to record to the metric',
    remedy: 'If no other repository imports the package, set "private" in its package.json',
    keeps: 'objects',
  },
  unreadImporter: {
    reason: 'this file imports a way to record to the metric, and its code cannot be read',
    remedy: 'Let it call a function that spells out the keys',
    keeps: 'objects',
  },
  listRead: {
    reason: "the instrument's list of labels is read here",
    remedy: 'Spell out the keys that this code needs',
  },
  defaultLabel: {
    reason: 'the label gets a default value here, for all the metrics of a registry',
    remedy: 'Rename it in both places by hand, or add it to "allowAttributes"',
  },
  sharedObject: {
    reason: 'the object of attributes is used for something else here',
    remedy: OWN_OBJECT,
    keeps: 'objects',
  },
  changedLater: {
    reason: 'the object of attributes comes from outside, and changes after this call',
    remedy: OWN_OBJECT,
    keeps: 'objects',
  },
  keyRead: { reason: 'the key is read from its object here', remedy: OWN_OBJECT, keeps: 'objects' },
  seenByTest: {
    reason: 'a test depends on the keys of the object of attributes here',
    remedy: OWN_OBJECT,
    keeps: 'objects',
  },
  typedObject: {
    reason: 'the type here describes the object of attributes, and may spell its keys',
    remedy: OWN_OBJECT,
    keeps: 'code',
  },
  sharedProperty: {
    reason: 'the property here may belong to another object too',
    remedy: OWN_OBJECT,
    keeps: 'objects',
  },
  sharedType: {
    reason: 'a type that spells the same word describes something else here',
    remedy: 'Give the metric a type of its own',
    keeps: 'code',
  },
  sharedCode: {
    reason: 'other metrics share the code here, and they keep the old spelling or get another new one',
    remedy: 'Give each metric code of its own here, or the same new key in a saved plan',
    keeps: 'use',
  },
  computedName: {
    reason: 'the code here also starts names that are computed at run time, which no query could follow',
    remedy: 'Write those as constants, or add --adapt to change them too',
  },
  sharedString: { reason: 'the same string is used for something else here', remedy: OWN_STRING, keeps: 'use' },
  sharedTable: {
    reason: 'the string is one of several in a table, and something else uses it here',
    remedy: OWN_STRING,
    keeps: 'use',
  },
  unfitParts: {
    reason: 'the new spelling cannot be built from the parts that this expression joins',
    remedy: 'Write it as one string, or choose a spelling that keeps those parts in a saved plan',
    keeps: 'use',
  },
  splitTag: {
    reason: 'the key of this tag is not written in one piece',
    remedy: 'Write the key as one string',
    keeps: 'use',
  },
  wrapperPrefix: {
    reason: "the new name does not start with its wrapper's prefix in es-metrics.config.json",
    remedy: 'Put the root before that prefix, there and in the wrapper',
  },
  hiddenPrefix: {
    reason: 'the helper that is called here adds a prefix, which would come before the root',
    remedy: `${DESCRIBE}, with its "prefix"`,
  },
  clientPrefix: {
    reason: "the new name does not start with its client's prefix",
    remedy: 'Choose a name that keeps the prefix in a saved plan',
  },
  openList: {
    reason: 'the label list is not all known before the code runs',
    remedy: 'Spell out the whole list',
    keeps: 'use',
  },
  adapterTarget: {
    reason: 'the adapter here translates an older key to this one',
    remedy: 'Rename it by hand, in the adapter too',
  },
  wouldMerge: {
    reason: 'the metric has the new key already, and not as a copy of the old one, so the two would merge',
    remedy: 'Choose another key in a saved plan',
  },
} as const satisfies Record<string, Cause>;

/** An adapter translates only the documented methods, so it helps only if the member must go through one of those. */
export function unknownMember(name: string, isAdaptable: boolean): Cause {
  return {
    reason: `the member ${quote(name)} is used here, and it is not known what that does with the keys`,
    remedy: "Use the library's documented methods",
    ...(isAdaptable && { keeps: 'use' }),
  };
}

/** `offLimits` is the end of a sentence about the file. */
export function inFileThat(offLimits: string): Cause {
  return {
    reason: `the old spelling is here too, and this file ${offLimits}`,
    remedy: offLimits.includes('syntax') ? 'Mend the file' : ADD_FOLDER,
    keeps: 'use',
  };
}

/** A key that could change stays with the same key of another metric, which `blocker` holds back. */
export function joinedWith({ node, remedy }: RenameBlocker): RenameBlocker {
  return { node, remedy, reason: 'a query joins the metric with one whose label is held back here' };
}
