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
 * @property {string | null} cleaning
 * @property {number[] | null} noise_region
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
 * @property {string | null} owner
 * @property {boolean} is_yours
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

/**
 * @typedef {object} Target
 * @property {number | string} id
 * @property {string} kind
 * @property {string} name
 * @property {number} duration
 * @property {string[]} [taken_features]
 * @property {number | null} [parent_id]
 */

/** @typedef {Record<string, any>} Recipe */

/** @typedef {{name: string, description: string, is_builtin: boolean, recipe: Recipe}} Preset */

/**
 * A unit, and what it costs in one place.
 * @typedef {object} Offer
 * @property {number} unit
 * @property {string} sound
 * @property {number} sound_id
 * @property {number} source_start
 * @property {number} source_end
 * @property {number} target_cost
 * @property {number} join_cost
 */

/**
 * @typedef {object} Placing
 * @property {number} layer
 * @property {number} start
 * @property {number} duration
 * @property {number} target_start
 * @property {number} target_end
 * @property {number} gain_db
 * @property {number} transposition
 * @property {number} stretch
 * @property {Record<string, number>} costs
 * @property {Record<string, {target: number | null, unit: number | null}>} values
 * @property {Offer[]} alternatives
 */

/**
 * @typedef {object} Synthesis
 * @property {number} id
 * @property {Job["status"]} status
 * @property {Problem | null} error
 * @property {number | null} target_id
 * @property {boolean} is_free
 * @property {number | null} parent_id
 * @property {number | null} job_id
 * @property {string} preset
 * @property {Recipe} recipe
 * @property {number} total_cost
 * @property {number} duration
 * @property {string[]} warnings
 * @property {string} created_at
 */

/** @typedef {Synthesis & {units: (Offer & Placing)[]}} Report */

/**
 * @typedef {object} Model
 * @property {number} id
 * @property {string} name
 * @property {string} kind
 * @property {string | null} corpus
 * @property {Record<string, unknown>} options
 * @property {Record<string, any>} summary
 * @property {{corpora: string[], files: string[]}} sources
 */

export {};
