/** The parts of the API's answers that the explorer reads. /docs has them in full. */

/**
 * @typedef {object} Problem
 * @property {string} title
 * @property {string} detail
 * @property {number} [status]
 * @property {string | null} [fix]
 */

/**
 * @typedef {object} Job
 * @property {number} id
 * @property {"queued" | "running" | "succeeded" | "failed" | "cancelled"} status
 * @property {number} progress
 * @property {string} message
 * @property {Record<string, any> | null} result
 * @property {Problem | null} error
 */

/**
 * @typedef {object} Sound
 * @property {number} id
 * @property {string} name
 * @property {"analysing" | "ready" | "failed"} status
 * @property {Problem | null} error
 * @property {string | null} format
 * @property {number | null} sample_rate
 * @property {number | null} channels
 * @property {number | null} duration
 * @property {string[]} corpora
 * @property {string[]} categories
 * @property {Record<string, number>} unit_counts
 * @property {string | null} author
 * @property {string | null} licence
 * @property {string | null} origin
 * @property {string} comment
 */

/** @typedef {{sound: Sound, job: Job | null, warnings: string[]}} SoundAdded */

/**
 * A stretch of a sound, in seconds. Every unit is one.
 * @typedef {{sound_id: number, start: number, end: number}} Span
 */

/**
 * @typedef {object} UnitFacts
 * @property {number} id
 * @property {string} sound
 * @property {string} type
 * @property {Record<string, any>} values
 * @property {string[]} corpora Only where one unit was asked for.
 */

/** @typedef {Span & UnitFacts} Unit */

/** @typedef {{id: number, segment: string, is_edited: boolean, corpora: string[]}} Segmentation */

/**
 * A corpus or a category.
 * @typedef {object} Group
 * @property {number} id
 * @property {string} name
 * @property {string} description
 * @property {boolean} is_builtin
 * @property {string[]} parents
 * @property {string[]} children
 * @property {number} sound_count
 * @property {number} unit_count
 * @property {number} duration
 */

/**
 * @typedef {object} Descriptor
 * @property {string} name
 * @property {string | null} group
 * @property {string} datatype
 * @property {boolean} curve
 * @property {number} width
 * @property {string[]} elements
 * @property {string} unit
 * @property {string} description
 */

/** @typedef {{name: string, description: string, static_default: number | "mean"}} Characteristic */

/** @typedef {{start: number, frame_rate: number, curves: Record<string, (number | null)[]>}} Curves */

export {};
