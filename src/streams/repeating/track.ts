import type { ModelGraph } from '../../model/recording/graph.js';
import type { Ending } from './ending.js';
import type { Statement } from './statement.js';
import { Stretch } from './stretch.js';

/** In place of an edition: constants that were recorded, and not saved. */
const UNSAVED = -1;

/** A point that some step of a model has reached: the stretch that led there, and the ways in which steps went on. */
export class Place extends Stretch {
  readonly statements: Statement[] = [];
  readonly endings: Ending[] = [];
}

/** Follows a step from place to place, and knows which stretches the graph still holds from the steps before. */
export class Track {
  /** There is none once a step has gone where nothing is remembered. */
  place: Place | undefined = undefined;
  /** Whether the step has so far written nothing but its state and its readings. */
  isRepeat = false;
  /** What the graph holds after the last of the stretches. */
  sequel: object | undefined = undefined;
  private readonly held: Place[] = [];
  /** By depth, which constants the graph holds. A step inside a step shares the places, but has another graph. */
  private readonly editions: number[] = [];
  private depth = 0;

  constructor(readonly graph: ModelGraph) {}

  restart(): void {
    if (!this.place) this.forget(0);
    this.place = undefined;
    this.depth = 0;
    this.isRepeat = true;
  }

  /** Makes the graph end with a place that follows the present one. Then `arrive` or `retreat`. */
  approach(place: Place): void {
    const { held, editions, depth } = this;
    if (depth < held.length && held[depth] === place && editions[depth] === place.edition)
      return place.stepOver(this.graph);
    place.write(this.graph);
    this.noteWritten(place, true);
  }

  arrive(place: Place): void {
    this.place = place;
    this.depth++;
  }

  /** Takes back an approach, after which anything may have been written. */
  retreat({ start }: Place): void {
    const { graph } = this;
    graph.count = start.nodeEnd;
    graph.memory.used = start.constantEnd;
    graph.optionLists.length = start.listEnd;
    this.forget(this.depth);
  }

  /** Notes that the graph has just been made to end with a place's structure. */
  noteWritten(place: Place, hasOwnConstants: boolean): void {
    const { held, depth } = this;
    if (depth >= held.length || held[depth] !== place) {
      this.forget(depth);
      held.push(place);
    }
    this.editions[depth] = hasOwnConstants ? place.edition : UNSAVED;
    this.sequel = undefined;
    this.isRepeat = false;
  }

  /** Notes that the place just reached has saved the graph's constants. */
  noteSaved({ edition }: Place): void {
    this.editions[this.depth - 1] = edition;
  }

  /** Notes that the step has ended, so that what follows its stretches will be overwritten. */
  end(): void {
    if (!this.place) this.forget(0);
    else if (this.held.length > this.depth) this.forget(this.depth);
  }

  private forget(depth: number): void {
    const { held } = this;
    while (held.length > depth) held.pop();
    this.sequel = undefined;
    this.isRepeat = false;
  }
}
