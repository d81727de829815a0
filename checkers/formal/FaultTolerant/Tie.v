(** * One boolean of a run's records that implies all the rules

    Each test bears the name of the Python claim that checks the same rule. None looks at the cost of an outcome. *)

From Okverify Require Export Library.Deciding FaultTolerant.Duality FaultTolerant.Connections.

(** What the tests need beside the run. A wrong hint can only make them fail. *)
Record hints := {
  duals : prices;
  exponent_at : nat -> nat;  (* by rank: that of the first power of 1 + delta above it *)
}.

Section Tests.
  Context (problem : instance) (this : run) (hint : hints).

  Definition all_clients (test : nat -> bool) : bool := all_below n test.
  Definition all_units (test : nat -> nat -> bool) : bool :=
    all_below n (fun client => all_below (r client) (test client)).

  (** [top], with one sorting for all ranks. *)
  Definition top_of_sorted (count : nat) (sorted : list Q) : Q := sum (below count) (fun rank => nth rank sorted 0).

  Ltac read_all holds := unfold all_clients, all_units in holds; read holds.

  (** ** The instance and the point *)

  Definition instance_test : bool :=
    weights_test n (weight problem) && all_clients (fun client => 1 <=? r client)%nat
    && (open_count problem <=? m)%nat && (0 <? epsilon problem) && (0 <? delta problem).

  Lemma instance_test_sound : metric_test (space problem) = true -> instance_test = true -> valid problem.
  Proof.
    unfold instance_test. intros ?%metric_test_sound holds. read_all holds.
    destruct holds as ((((?%weights_test_sound & ?) & ?) & ?) & ?).
    now constructor.
  Qed.

  Definition point_test : bool :=
    let candidate := solved this in
    let costs := descending (map (lp_cost candidate) (below n)) in
    forallb (fun each =>
      (sum (below n) (truncated_cost candidate (threshold each)) <=? limit candidate (position each))
      && (top_of_sorted (position each) costs <=? limit candidate (position each))) (terms_of (guessed this))
    && all_clients (fun client =>
         (sum (below m) (service candidate client) =? rational (r client))
         && all_below m (fun facility =>
              (0 <=? service candidate client facility)
                && (service candidate client facility <=? opening candidate facility)))
    && (sum (below m) (opening candidate) =? rational (open_count problem))
    && all_below m (fun facility => (0 <=? opening candidate facility) && (opening candidate facility <=? 1)).

  Lemma point_test_sound : point_test = true -> lp_feasible problem (terms_of (guessed this)) (solved this).
  Proof.
    unfold point_test.
    intros holds.
    read_all holds.
    destruct holds as (((rows & per_client) & ?) & ?).
    constructor; auto; intros; try (now apply rows); now apply per_client.
  Qed.

  Definition optimality_test : bool :=
    let terms := terms_of (guessed this) in
    let price := truncation_price (duals hint) in
    let ranked := descending (map (service_price (duals hint)) (below n)) in
    let bought := remember n (bought_weight terms (duals hint)) in
    forallb (fun each => (position each <=? n)%nat
      && ((0 <=? price (position each)) && (price (position each) <=? step each))) terms
    && all_below n (fun rank => top_of_sorted (S rank) ranked <=? sum (below (S rank)) bought)
    && (lp_value terms (solved this) <=? dual_bound terms (duals hint)).

  Lemma optimality_test_sound {lawful : valid problem} candidate :
    optimality_test = true -> lp_feasible problem (terms_of (guessed this)) candidate ->
    lp_value (terms_of (guessed this)) (solved this) <= lp_value (terms_of (guessed this)) candidate.
  Proof.
    unfold optimality_test.
    intros holds allowed.
    read holds.
    destruct holds as [[? ?] attained].
    eapply Qle_trans; [exact attained|]. now apply weak_duality.
  Qed.

  (** ** The reference and the guess *)

  Definition reference_test : bool :=
    let opened := reference this in
    distinct opened && forallb (fun facility => facility <? m)%nat opened
    && (length opened <=? open_count problem)%nat && all_clients (fun client => r client <=? length opened)%nat.

  Lemma reference_test_sound : reference_test = true -> feasible problem (reference this).
  Proof.
    unfold reference_test.
    intros holds.
    read_all holds.
    now constructor.
  Qed.

  (** If delta n <= 1, every rank is a position. The powers are then too long to compute, and are not needed. *)
  Definition sparse_test : bool :=
    match guessed this with
    | TopGuess _ _ => true
    | SparseGuess sparse _ =>
        if delta problem * rational n <=? 1 then all_below n (fun rank => sparse rank =? weight problem rank)
        else all_below n (fun rank =>
          let exponent := exponent_at hint rank in
          (rational rank <? power exponent) && ((exponent =? 0)%nat || (power (pred exponent) <=? rational rank))
          && (sparse rank =? weight problem (rank_of_power exponent)))
    end.

  Lemma sparse_test_sound {lawful : valid problem} sparse thresholds :
    guessed this = SparseGuess sparse thresholds -> sparse_test = true -> are_sparse_weights problem sparse.
  Proof.
    unfold sparse_test. intros -> holds rank range.
    destruct (at_most_spec (delta problem * rational n) 1) as [fine|]; read holds; specialize (holds rank range).
    - destruct (first_above_exists rank) as (exponent & (located & covers & first & near)%next_position); [|assumption].
      exists (rank_of_power exponent). repeat split; auto.
      enough (rank_of_power exponent < S rank)%nat by now replace (rank_of_power exponent) with rank by lia.
      apply rational_lt in range.
      apply rational_lt.
      rewrite rational_succ.
      pose proof (valid_delta _ lawful).
      nra.
    - destruct holds as [above ?].
      exists (rank_of_power (exponent_at hint rank)).
      destruct (next_position rank _ range above) as (? & ? & ? & _). auto.
  Qed.

  Definition guess_test : bool :=
    let ranked := descending (connections (reference this)) in
    let xi place := nth (pred place) ranked 0 in
    match guessed this with
    | TopGuess count longest =>
        (1 <=? count)%nat && (count <=? n)%nat
        && (all_below n (fun rank => weight problem rank =? indicator (rank <? count)%nat) && (longest =? xi count))
    | SparseGuess _ _ =>
        forallb (fun each =>
          ((xi (position each) <? threshold each) || (xi (position each) =? 0) && (threshold each =? 0))
          && (threshold each <=? (1 + epsilon problem) * xi (position each) + epsilon problem * xi 1%nat / rational n))
          (terms_of (guessed this))
    end.

  Lemma guess_test_sound {lawful : valid problem} :
    sparse_test = true -> guess_test = true -> right_guess problem (reference this) (guessed this).
  Proof.
    pose proof sparse_test_sound as sparse_sound.
    unfold guess_test.
    intros ? holds.
    destruct (guessed this); read holds; [exact holds | split; [eauto | exact holds]].
  Qed.

  (** ** The rounding *)

  Definition splitting_test : bool :=
    all_below copy_count (fun copy => (site copy <? m)%nat && (0 <? volume copy))
    && all_below m (fun facility => volume_at this facility (below copy_count) =? opening (solved this) facility)
    && all_clients (fun client =>
         let own := connected client in
         let farthest := radius client in
         forallb (fun copy => copy <? copy_count)%nat own && distinct own
         && all_below m (fun facility => volume_at this facility own =? service (solved this) client facility)
         && all_below (r client) (fun rank => volume_of (unit_copies client rank) =? 1)
         && all_below (pred (r client)) (fun rank =>
              forallb (fun copy => unit_radius client rank <=? copy_distance client copy) (unit_copies client (S rank)))
         && all_below copy_count (fun copy => member copy own || (farthest <=? copy_distance client copy))).

  Lemma splitting_test_sound : splitting_test = true -> follows_splitting problem this.
  Proof.
    unfold splitting_test.
    intros holds.
    read_all holds.
    destruct holds as ((? & ?) & per_client).
    constructor; auto; intros client; intros; destruct (per_client client) as (((((? & ?) & ?) & ?) & ordered) & ?);
      auto.
    apply ordered; [lia | assumption].
  Qed.

  Definition new_bundles_test : bool :=
    all_below bundle_count (fun index =>
      let client := maker index in
      let rank := maker_rank index in
      (client <? n)%nat && ((rank <? r client)%nat && ((queue client rank =? index)%nat &&
      (distinct (bundle index) && ((volume_of (bundle index) =? 1) &&
       let left := remaining client rank in
       forallb (fun copy => member copy left && (copy_distance client copy <=? reach client rank)) (bundle index)))))).

  Definition disjoint_test : bool :=
    all_below bundle_count (fun index => all_below index (fun earlier =>
      forallb (fun copy => negb (member copy (bundle earlier))) (bundle index))).

  Definition turns_test : bool :=
    all_units (fun client rank =>
      let left := remaining client rank in
      let index := queue client rank in
      let now := turn client rank in
      (volume_of (filter (fun copy => copy_distance client copy <? reach client rank) left) <? 1)
      && (1 <=? volume_of (filter (fun copy => copy_distance client copy <=? reach client rank) left))
      && ((index <? bundle_count)%nat && ((turn (maker index) (maker_rank index) <=? now)%nat
          && existsb (fun copy => member copy (bundle index)
            && (copy_distance client copy <=? reach client rank)) left))
      && all_units (fun other other_rank =>
           (turn other other_rank <? now)%nat || (0 <? other_rank)%nat && (now <=? turn other (pred other_rank))%nat
           || (reach client rank <=? reach other other_rank))).

  Lemma bundling_tests_sound :
    disjoint_test = true -> new_bundles_test = true -> turns_test = true -> follows_algorithm_2 problem this.
  Proof.
    unfold disjoint_test, new_bundles_test, turns_test.
    intros disjoint made turns.
    read disjoint.
    read made.
    read_all turns.
    constructor.
    - intros. now apply turns.
    - intros client rank other other_rank exists_client range exists_other other_range [? ?].
      destruct (turns client exists_client rank range) as [_ least].
      destruct (least other exists_other other_rank other_range); [lia | assumption].
    - intros. now apply turns.
    - exact made.
    - intros earlier index copy [? ?]. now apply disjoint.
  Qed.

  Definition conflict_test (client other : nat) : bool :=
    (r client =? r other)%nat && (apart client other <=? 6 * Qmax (average client) (average other)).

  Lemma conflict_test_iff client other : conflict_test client other = true <-> in_conflict problem this client other.
  Proof. unfold conflict_test. now rewrite andb_true_iff, Nat.eqb_eq, Qle_bool_iff. Qed.

  Definition danger_test : bool :=
    forallb (fun client => (client <? n)%nat && (45 * average client <? radius client)) kept.

  Definition apart_test : bool :=
    forallb (fun client => forallb (fun other => (client =? other)%nat || negb (conflict_test client other)) kept) kept.

  Definition marking_test : bool :=
    all_clients (fun client =>
      (radius client <=? 45 * average client)
      || existsb (fun leader => conflict_test client leader && (average leader <=? average client)) kept).

  Lemma filtering_tests_sound : danger_test = true -> apart_test = true -> marking_test = true ->
    follows_filtering problem this.
  Proof.
    unfold danger_test, apart_test, marking_test.
    intros danger separate marked.
    read danger.
    read separate.
    read_all marked.
    constructor.
    - exact danger.
    - intros client other is_kept other_kept ?%conflict_test_iff.
      destruct (separate client is_kept other other_kept); congruence.
    - intros client [safe | (leader & ? & ?%conflict_test_iff & ?)]%marked; [unfold dangerous; lra | eauto].
  Qed.

  Definition laminar_test : bool :=
    forallb (fun client =>
      let ball := remember copy_count (in_ball client) in
      all_below copy_count (fun copy =>
        Bool.eqb (in_set client copy)
          (ball copy || existsb (fun other => (r other <? r client)%nat && in_set other copy &&
                                   existsb (fun common =>
                                     in_set other common && ball common) (below copy_count)) kept))) kept.

  Lemma laminar_test_sound : laminar_test = true -> follows_algorithm_3 problem this.
  Proof.
    unfold laminar_test.
    intros holds.
    read holds.
    intros client copy ? ?.
    now apply eqb_prop, holds.
  Qed.

  Definition probabilities_test : bool :=
    forallb (fun result => 0 <=? probability result) (outcomes this) && (sum (outcomes this) probability =? 1).

  Definition marginals_test : bool :=
    all_below copy_count (fun copy => mean (outcomes this) (fun result => indicator (member copy (chosen result)))
      =? volume copy).

  Definition members_test : bool :=
    forallb (fun result =>
      forallb (fun copy => copy <? copy_count)%nat (chosen result)
      && all_below bundle_count (fun index => open_among result (fun copy => member copy (bundle index)) =? 1)%nat
      && forallb (fun client =>
           let count :=
             open_among result (in_set client) in (pred (r client) <=? count) && (count <=? r client))%nat kept
      && distinct (opened_by result) && (length (chosen result) =? open_count problem)%nat) (outcomes this).

  Lemma distribution_tests_sound :
    probabilities_test = true -> marginals_test = true -> members_test = true ->
      decomposes problem this (outcomes this).
  Proof.
    unfold probabilities_test, marginals_test, members_test.
    intros total marginal members.
    read total.
    read marginal.
    read members.
    constructor; try easy.
    intros result ?%members.
    now constructor.
  Qed.

  (** ** The checker *)

  (** All the rules but the point's optimality, which a given start need not have. *)
  Definition rules_from_any_point : rules := [
    ("input.metric", fun _ => metric_test (space problem));
    ("input.records", fun _ => instance_test);
    ("solution.reference", fun _ => reference_test);
    ("lemma-10.positions", fun _ => sparse_test);
    (if guessed this then "lemma-7.threshold" else "lemma-11.thresholds", fun _ => guess_test);
    ("lp.feasible", fun _ => point_test);
    ("lemma-27.units", fun _ => splitting_test);
    ("lemma-27.bundles", fun _ => disjoint_test);
    ("lemma-27.turns", fun _ => turns_test);
    ("lemma-27.turns", fun _ => new_bundles_test);
    ("lemma-8.dangerous", fun _ => danger_test);
    ("lemma-26.apart", fun _ => apart_test);
    ("lemma-8.filter", fun _ => marking_test);
    ("lemma-26.idle", fun _ => laminar_test);
    ("decomposition.probabilities", fun _ => probabilities_test);
    ("decomposition.marginals", fun _ => marginals_test);
    ("decomposition.members", fun _ => members_test)
  ]%string.

  Definition all_rules : rules := rules_from_any_point ++ [("lp.optimal"%string, fun _ => optimality_test)].

  Theorem rules_from_any_point_sound :
    accepts rules_from_any_point = true ->
    follows_rounding problem this /\ feasible problem (reference this) /\
      right_guess problem (reference this) (guessed this).
  Proof.
    unfold rules_from_any_point.
    intros holds.
    repeat (apply accepts_cons in holds as [? holds]).
    assert (valid problem) by now apply instance_test_sound.
    split; [constructor | split];
      auto using point_test_sound, splitting_test_sound, bundling_tests_sound, filtering_tests_sound,
        laminar_test_sound,
        distribution_tests_sound, reference_test_sound, guess_test_sound.
  Qed.

  Theorem all_rules_sound : accepts all_rules = true -> follows_rules problem this.
  Proof.
    intros [(rounding & ? & ?)%rules_from_any_point_sound [? _]%accepts_cons]%accepts_app.
    pose proof (instance_is_valid _ _ rounding).
    constructor; auto using optimality_test_sound.
  Qed.
End Tests.
