import { Variable } from '../../model/index.js';
import { Flag } from '../../model/recording/graph.js';
import { Pool } from '../../model/recording/pool.js';
import { Recording } from '../../model/recording/recording.js';
import { placeMembers, type Carrier } from '../carrier.js';
import type { UntypedModel } from '../online-model.js';
import { carry, type RecordedStep } from '../recorded-step.js';
import { RepeatingBuilder } from './builder.js';
import { Ending } from './ending.js';
import { Opening } from './opening.js';
import { ENDING_COST, type Repertoire } from './repertoire.js';
import { Statement } from './statement.js';
import { EMPTY } from './stretch.js';
import { Place, Track } from './track.js';

/** What an earlier step may have left on nodes that this one stepped over. */
const MARKS = Flag.Wanted | Flag.Carried | Flag.Copied;

const spare = new Pool(
  () => new Stepper(),
  ({ recording }) => recording.graph.memory.isLarge,
);

/** Runs step functions, one after another in one graph, and writes there only what differs from the step before. */
export class Stepper {
  readonly recording = new Recording();
  readonly track = new Track(this.recording.graph);
  /** Whether what the step returned has its ending's outline. */
  isOutlined = false;
  private repertoire: Repertoire | undefined = undefined;
  private priors: readonly number[] = [];
  private previous: readonly number[] = [];

  static take(): Stepper {
    return spare.take();
  }

  /** Records the priors that stand for the state, and then the step. What it returned may not be marked yet. */
  run({ shape, step }: UntypedModel, repertoire: Repertoire, carriers: readonly Carrier[], event: unknown): Ending {
    const { recording, track } = this;
    const recorder = recording.reopen();
    this.repertoire = repertoire;
    track.restart();
    if (!this.repeatOpening(repertoire, carriers)) this.recordOpening(repertoire, carriers, shape.paths.length);
    const returned = step(
      new RepeatingBuilder(recorder, this),
      shape.assembleVariables(recorder, this.previous),
      event,
    );
    const ending = this.repeatEnding(returned) ?? this.recordEnding(shape, returned);
    track.end();
    return ending;
  }

  /** The step that has just run, with its variables marked. */
  recorded(ending: Ending, carriers: readonly Carrier[]): RecordedStep {
    const { recording } = this;
    const variables = (nodes: readonly number[]): Variable[] => nodes.map((id) => new Variable(recording.recorder, id));
    ending.mark(recording.graph);
    this.track.sequel = undefined;
    const [priors, previous, next] = [this.priors, this.previous, ending.next].map(variables);
    return { recording, carriers, priors, previous, next };
  }

  /** Precedes a call that records. If the call fails, it may have written anything, and the step stays off the track. */
  leave(): Place | undefined {
    const { place } = this.track;
    this.track.place = undefined;
    return place;
  }

  /** Finds the statement that has just been recorded, or remembers it as a new one. */
  follow(from: Place | undefined): Statement | undefined {
    const { track } = this;
    const { graph } = track;
    // A larger graph shares its constants, so that its structure depends on their values.
    if (!from || graph.sharesConstants) return undefined;
    const { statements } = from;
    let index = 0;
    while (index < statements.length && !statements[index].place.isEndOf(graph)) index++;
    const statement = index < statements.length ? statements[index] : this.addStatement(from);
    if (statement) this.enter(statement.place, false);
    return statement;
  }

  release(): void {
    this.recording.reset();
    this.repertoire = undefined;
    spare.give(this);
  }

  private addStatement(from: Place): Statement | undefined {
    return this.repertoire?.admit(from.statements, () => new Statement(new Place(this.track.graph, from)));
  }

  private enter(place: Place, hasOwnConstants: boolean): void {
    this.track.noteWritten(place, hasOwnConstants);
    this.track.arrive(place);
  }

  private repeatOpening({ openings }: Repertoire, carriers: readonly Carrier[]): boolean {
    const { track } = this;
    for (let i = 0; i < openings.length; i++) {
      const opening = openings[i];
      if (!opening.isRepeatable || !opening.fits(carriers)) continue;
      track.approach(opening.place);
      opening.writeBeliefs(track.graph, carriers);
      track.arrive(opening.place);
      this.priors = opening.priors;
      this.previous = opening.previous;
      return true;
    }
    return false;
  }

  private recordOpening(repertoire: Repertoire, carriers: readonly Carrier[], leafCount: number): void {
    const { recording } = this;
    const { graph } = recording;
    // No constant then lies at offset 0, which an operation has for an operand that it lacks.
    graph.memory.data[graph.memory.allocate(1)] = 0;
    const leaves = new Array<Variable>(leafCount);
    this.priors = carriers.map((carrier) => {
      const prior = carrier.belief.record(recording);
      placeMembers(recording, carrier, prior, leaves);
      return prior.id;
    });
    this.previous = leaves.map(({ id }) => id);
    if (graph.sharesConstants) return;
    const { openings } = repertoire;
    const opening =
      openings.find((known) => known.fits(carriers) && known.place.isEndOf(graph)) ??
      repertoire.admit(
        openings,
        () => new Opening(graph, new Place(graph, EMPTY), carriers, this.priors, this.previous),
      );
    if (opening) this.enter(opening.place, opening.isRepeatable);
  }

  private repeatEnding(returned: unknown): Ending | undefined {
    const { recording, track } = this;
    this.isOutlined = false;
    if (!track.place) return undefined;
    const { endings } = track.place;
    for (let i = 0; i < endings.length; i++) {
      if (!endings[i].outlines(returned, recording.recorder)) continue;
      recording.returned = returned;
      this.isOutlined = true;
      return endings[i];
    }
    return undefined;
  }

  private recordEnding(shape: UntypedModel['shape'], returned: unknown): Ending {
    const { recording, track } = this;
    const { graph } = recording;
    const { flags, count } = graph;
    for (let node = 0; node < count; node++) flags[node] &= ~MARKS;
    const from = this.leave();
    track.sequel = undefined;
    recording.want(returned);
    // A description that the step returned has now been recorded.
    if (graph.count > count || graph.memory.used !== from?.constantEnd) this.follow(from);
    else track.place = from;
    const next = shape.leavesOf(recording.returned) as Variable[];
    for (let leaf = 0; leaf < next.length; leaf++) carry(recording, next[leaf]);
    const make = (): Ending =>
      new Ending(
        graph,
        recording.returned as object,
        next.map(({ id }) => id),
      );
    const endings = track.place?.endings;
    if (!endings) return make();
    return (
      endings.find((known) => known.fits(graph, next)) ?? this.repertoire?.admit(endings, make, ENDING_COST) ?? make()
    );
  }
}
