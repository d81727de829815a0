(** * A boolean of a run's records that implies the rules from splitting to the output

    Each test bears the name of the Python claim that tests the same rule. None looks at the cost of the output. *)

From Okverify Require Export Sparse.Decide Loop.Auxiliary Loop.Crowd.

Record recorded_move := { mover : nat; level_after : Z; enters : bool; evicted : list nat }.

Record iteration := {
  values : nat -> Q;
  duals : auxiliary_prices;
  combination : list (Q * list nat);
  moves : list recorded_move;
}.

Record loop_records := {
  recorded_splitting : splitting;
  earlier_iterations : list iteration;
  last_iteration : iteration;
  recorded_choice : option nat;
}.

Section Decide.
  Variables (given : instance) (this : run) (output : solution) (stated_ratio : Q) (records : loop_records).
  Notation space := (space given).
  Notation split := (recorded_splitting records).
  Notation copies := (copies split).
  Notation mass := (mass split).

  (** ** Splitting *)

  Definition copies_test : bool :=
    forallb (fun copy => (site split copy <? facility_count space)%nat && (0 <? volume split copy)) copies
    && forallb (fun facility =>
         (by_facility split (volume split) facility =? opening this facility)
         && forallb (fun client =>
              sum (filter (copies_of split facility) copies) (fun copy =>
                indicator (first_ball split client copy) * volume split copy)
              =? service this client facility) (remaining this))
       (facilities space).

  Definition turn_test (earlier : list nat) (client : nat) : bool :=
    let star := remember (copy_count split) (copy_star given this split (first_ball split) earlier) in
    forallb (fun taken =>
      forallb (fun passed => star taken <=? star passed)
        (filter (fun passed => copies_of split (site split taken) passed
          && negb (first_ball split client passed)) copies))
      (filter (first_ball split client) copies).

  Fixpoint lightest_test (earlier later : list nat) : bool :=
    match later with
    | [] => true
    | client :: rest => turn_test earlier client && lightest_test (earlier ++ [client]) rest
    end.

  Lemma lightest_test_sound client later between : forall earlier,
    lightest_test earlier (between ++ client :: later) = true -> turn_test (earlier ++ between) client = true.
  Proof.
    induction between as [|first rest IH]; intros earlier (now_holds & then_holds)%andb_true_iff;
      [now rewrite app_nil_r|].
    apply IH in then_holds. now rewrite <- app_assoc in then_holds.
  Qed.

  Definition levels_test : bool :=
    forallb (fun client =>
      let ball := filter (first_ball split client) copies in
      forallb (fun copy =>
        (level_radius given (level_of split client copy - 1) <? copy_distance given split client copy)
        && (copy_distance given split client copy <=? level_radius given (level_of split client copy))) ball
      && (first_level split client =? fold_right Z.max (-1)%Z (map (level_of split client) ball))%Z) (remaining this).

  Lemma splitting_sound :
    follows_guesses given this -> lp_feasible given this (opening this) (service this) ->
    copies_test = true -> negb (sparsified given) || lightest_test [] (remaining this) = true ->
      follows_splitting given this split.
  Proof.
    intros guesses point sums lightest.
    unfold copies_test in sums.
    read sums.
    destruct sums as (exist & sums).
    constructor; auto.
    - intros copy (?%in_below & ?)%exist. auto.
    - apply sums.
    - intros client facility real (_ & same)%sums.
      rewrite <- (same client real), sum_filter.
      apply sum_eq.
      intros copy _.
      destruct (copies_of split facility copy); simpl; lra.
    - intros sparse earlier client later turns taken passed ? ? same_site is_taken is_passed.
      rewrite sparse, turns in lightest.
      apply lightest_test_sound in lightest.
      unfold turn_test in lightest.
      read lightest.
      apply lightest; apply filter_In; [easy|].
      unfold copies_of.
      now rewrite same_site, Nat.eqb_refl, is_passed.
  Qed.

  Lemma levels_sound : follows_splitting given this split -> levels_test = true -> follows_levels given this split.
  Proof.
    unfold levels_test.
    intros splits holds.
    read holds.
    constructor; [assumption | |].
    - intros client copy real ? ?. now apply holds, filter_In.
    - intros client real. now apply Z.eqb_eq, holds.
  Qed.

  (** ** The loop *)

  (** The same state, with its tables stored. *)
  Definition stored (now : state) : state :=
    let count := (client_count space + facility_count space)%nat in
    Build_state (remember count (fun holder => remember (copy_count split) (outer now holder)))
      (remember count (level now)) (remember count (full now)) (core now).

  Definition after_moves (now : state) (made : list recorded_move) : state :=
    fold_left (fun before each => move split before (mover each)) made now.

  Definition after_iteration (now : state) (each : iteration) : state := stored (after_moves now (moves each)).

  Fixpoint history (now : state) (iterations : list iteration) : list (state * iteration) :=
    match iterations with
    | [] => []
    | first :: rest => (now, first) :: history (after_iteration now first) rest
    end.

  Definition recorded_ending : ending := {|
    last_state := fold_left after_iteration (earlier_iterations records) (first_state given this split);
    last_point := values (last_iteration records);
    opened_copy := recorded_choice records;
  |}.

  (** Each move is due, and has the effect that was recorded. *)
  Fixpoint moves_test (y : nat -> Q) (now : state) (made : list recorded_move) : bool :=
    match made with
    | [] => true
    | each :: rest =>
        let client := mover each in
        let next := move split now client in
        let gone := filter (fun holder => negb (member holder (client :: core next))) (core now) in
        member client (remaining this) && (mass y (limited split now client) =? 1)
        && ((level_after each =? level next client)%Z && eqb (enters each) (member client (core next))
            && same_list (evicted each) (sort Nat.leb gone))
        && moves_test y next rest
    end.

  Lemma moves_sound y made : forall now,
    moves_test y now made = true -> reached given this split now y -> reached given this split (after_moves now made) y.
  Proof.
    induction made as [|each rest IH]; intros now holds path; [assumption|].
    cbn [moves_test] in holds.
    read holds.
    apply IH; [apply holds|]. apply by_moving; [assumption | apply holds].
  Qed.

  Lemma history_sound iterations : forall now y,
    reached given this split now y ->
    (forall before each, In (before, each) (history now iterations) ->
       is_optimal_vertex given this split before (values each) /\
         moves_test (values each) before (moves each) = true) ->
    exists last, reached given this split (fold_left after_iteration iterations now) last.
  Proof.
    induction iterations as [|first rest IH]; intros now y path each_holds; [eauto|].
    destruct (each_holds now first (in_eq _ _)) as (solved & moved).
    apply (IH _ (values first)); [|intros; apply each_holds; now right].
    replace (after_iteration now first) with (after_moves now (moves first))
      by (unfold after_iteration; now destruct after_moves).
    eauto using moves_sound, by_solving.
  Qed.

  (** ** The last step *)

  Definition choice_test (final : ending) : bool :=
    let fractions := fractional split final in
    match restriction given, opened_copy final with
    | Count _, Some chosen =>
        member chosen fractions && forallb (fun copy =>
          partial_clients this final copy <=? partial_clients this final chosen) fractions
    | Count _, None => same_list fractions []
    | Budget price _, Some chosen =>
        member chosen fractions
        && ((2 <=? length fractions)%nat && forallb (fun copy =>
          price (site split chosen) <=? price (site split copy)) fractions)
    | Budget _ _, None => (length fractions <=? 1)%nat
    | Matroid _, choice => if choice then false else true
    end.

  Lemma choice_sound final : choice_test final = true -> is_right_choice given this split final.
  Proof.
    unfold choice_test, is_right_choice.
    destruct (restriction given), (opened_copy final); intros holds; read holds; now try apply same_list_sound.
  Qed.

  Definition output_test (final : ending) : bool :=
    let length_of := remember (client_count space) (service_cost space (opened output)) in
    let remains := remember (client_count space) (fun client => member client (remaining this)) in
    same_list (opened output) (filter (fun facility =>
      meets split (copies_of split facility) (opens final)) (facilities space))
    && same_list (served output) (common (clients space) (served output))
    && (length (served output) =? quantity given)%nat
    && (length (common (remaining this) (served output)) =? quota this)%nat
    && forallb (fun other =>
         member other (served output)
         || forallb (fun client => xorb (remains client) (remains other)
           || (length_of client <=? length_of other)) (served output))
       (clients space).

  (** ** All the rules *)

  Definition constants_test : bool := (scale this =? paper_scale given) && (stated_ratio =? paper_ratio given).

  Open Scope string_scope.
  Open Scope Q_scope.

  Definition loop_rules : rules :=
    let name (robust knapsack matroid : string) :=
      match restriction given with Count _ => robust | Budget _ _ => knapsack | Matroid _ => matroid end in
    let final (_ : unit) := recorded_ending in
    let earlier (_ : unit) := history (first_state given this split) (earlier_iterations records) in
    let each_point (test : state -> iteration -> bool) (_ : unit) :=
      forallb (fun step =>
        test (fst step) (snd step)) ((last_state (final tt), last_iteration records) :: earlier tt) in
    [ (name "theorem-5.chain" "theorem-6.chain" "theorem-6.chain", fun _ => constants_test);
      ("lemma-16.copies", fun _ => copies_test);
      ("lemma-16.lightest", fun _ => negb (sparsified given) || lightest_test [] (remaining this));
      ("lemma-19.levels", fun _ => levels_test);
      ("lemma-17.moves", each_point (fun now each => moves_test (values each) now (moves each)));
      ("lp.feasible", each_point (fun now each => feasible_test given this split now (values each) (combination each)));
      ("lp.optimal", each_point (fun now each => optimal_test given this split now (values each) (duals each)));
      ("lp.vertex", each_point (fun now each =>
        vertex_test copies (rows given this split now (duals each)) (values each)));
      ("lemma-20.settled", fun _ =>
         let last := final tt in
         forallb (fun client => mass (last_point last) (limited split (last_state last) client) <? 1) (remaining this));
      (name "theorem-22.feasible" "theorem-25.feasible" "theorem-6.output", fun _ =>
         let last := final tt in choice_test last && output_test last)
    ].

  Theorem loop_rules_sound :
    follows_guesses given this -> lp_feasible given this (opening this) (service this) -> accepts loop_rules = true ->
    follows_last_step given this split recorded_ending output /\
    scale this == paper_scale given /\ stated_ratio == paper_ratio given.
  Proof.
    intros guesses point.
    unfold loop_rules.
    cbv beta zeta.
    rewrite !accepts_cons.
    intros (constants & sums & lightest & levels & moved & feasible & optimal & vertex & settled & last_step & _).
    unfold constants_test in constants. read constants.
    split; [|assumption].
    pose proof (splitting_sound guesses point sums lightest) as splits.
    rewrite forallb_forall in moved, feasible, optimal, vertex.
    set (steps := _ :: history _ _) in *.
    assert (solved : forall now each, In (now, each) steps -> is_optimal_vertex given this split now (values each)).
    { intros now each listed.
      exact (tests_prove_an_optimal_vertex _ _ _ _ splits _ _ _ (feasible _ listed) (optimal _ listed)
        (vertex _ listed)). }
    destruct (history_sound (earlier_iterations records) _ _ (by_starting given this split)) as (y & path).
    { intros before each listed.
      split; [apply solved | apply (moved (before, each))]; now right. }
    specialize (solved _ _ (in_eq _ _)). read settled.
    apply andb_true_iff in last_step as (choice%choice_sound & outputs).
    unfold output_test, remember in outputs.
    read outputs.
    destruct outputs as ((((?%same_list_sound & ?%same_list_sound) & ?) & ?) & nearest).
    constructor; auto.
    - constructor; [now apply levels_sound | exact (by_solving _ _ _ _ _ _ path solved) | assumption |].
      intros client (loose%settled & tight). lra.
    - rewrite (proj1 constants). apply paper_scale_is_allowed, guesses.
    - intros client other is_served [|farther]%nearest unserved same_side; [easy|].
      destruct (farther client is_served) as [other_side|]; [|assumption].
      now rewrite same_side, xorb_nilpotent in other_side.
  Qed.
End Decide.
