import { Role } from '../schemes/scheme.js';
import type { Step } from '../schemes/step.js';
import type { StageContext } from './stage-emitter.js';
import { Status } from './structure.js';

/** Marks the variables whose marginals are read before their stage is first solved, and the joint posteriors too. */
function findEarlyReads({ slots: { structure }, stages, refinements }: StageContext): {
  needsStart: Uint8Array;
  joints: number[];
} {
  const { schemes, status, graph } = structure;
  const needsStart = new Uint8Array(status.length);
  const mark = (variable: number): void => void (needsStart[variable] = 1);
  const turnAt = (node: number, position: number): number =>
    stages.firstTurn(stages.of(structure.variableAt(node, position)));
  const joints: number[] = [];
  let listsSeen = '';
  for (const node of structure.couplings) {
    const { joint, cut, table, signature, jointPosterior } = schemes[node];
    if (table) {
      const lists =
        signature.optionInputs.length === 0
          ? ''
          : signature.optionInputs.map((at) => structure.variableAt(node, at)).join();
      const plain = lists === listsSeen ? cut.filter((position) => !signature.optionInputs.includes(position)) : cut;
      listsSeen = lists || listsSeen;
      structure.forEachVariableAt(node, plain, mark);
      structure.forEachVariableAt(node, joint, mark);
      continue;
    }
    const groups = [...cut.map((position) => [position]), ...(joint.length > 0 ? [joint] : [])];
    const turns = groups.map(([position]) => turnAt(node, position));
    groups.forEach((group, i) => {
      if (!schemes[node].isApproximate && !turns.some((turn, j) => j !== i && turn <= turns[i])) return;
      structure.forEachVariableAt(node, group, mark);
      if (group === joint && jointPosterior) joints.push(node);
    });
  }
  for (const edge of refinements.loopBeliefs.keys()) mark(graph.operands[edge]);
  for (const variable of refinements.readAtStart) mark(variable);
  for (let node = status.length - 1; node >= 0; node--) {
    if (!needsStart[node] || status[node] & Status.Pure || schemes[node].isFinite) continue;
    const { latentInputs, optionInputs } = schemes[node].signature;
    structure.forEachVariableAt(node, [...latentInputs, ...optionInputs], mark);
  }
  return { needsStart, joints };
}

/** Emits the values that the first iteration starts from: the priors pushed forward, and even odds for categories. */
export function emitStart(context: StageContext): void {
  const { slots, tables, refinements } = context;
  const { emitter, schemes, structure, marginal, graph } = slots;
  const { needsStart, joints } = findEarlyReads(context);
  for (let variable = 0; variable < needsStart.length; variable++) {
    if (!needsStart[variable]) continue;
    const { isFinite, table, role, arithmetic } = schemes[variable];
    emitter.subject = variable;
    if (isFinite) emitter.emit(arithmetic.toBelief, marginal[variable], emitter.zeros(arithmetic.likelihoodLength));
    else if (table) tables?.emitMixtureOf(variable, marginal[variable], false);
    else if (role === Role.Source || structure.status[variable] & Status.Pure) {
      emitter.emit(arithmetic.copyBelief, marginal[variable], slots.belief[variable]);
    } else slots.pushForward(variable, marginal[variable]);
  }
  for (const node of joints) {
    const { arithmetic, family, jointPosterior } = schemes[node];
    slots.passMarginals(node);
    if (family) slots.toFactor[graph.outEdge(node)] = emitter.zeros(arithmetic.likelihoodLength);
    slots.apply(jointPosterior as Step, node, slots.joint[node]);
  }
  for (const [edge, belief] of refinements.loopBeliefs) {
    const { copyBelief, beliefLength } = schemes[graph.operands[edge]].arithmetic;
    emitter.emit(copyBelief, belief, marginal[graph.operands[edge]]);
    refinements.dropScale(edge, belief + beliefLength);
  }
}
