(** * The proof is replayed, step by step, on a stack of cases *)

From Okverify Require Export Bound.Relaxation Bound.Enumeration Bound.Grid.

Inductive step :=
| FacilitySplit (site : nat)
| CostSplit (count threshold : Z)
| Lagrangian (undecided_count : nat) (numbers : lagrangian) (revenue rebate : Z) (opens closes : list nat)
| Enumeration (undecided_count : nat) (value : option Q)
| Leaf (value : option Q).

(** Nothing is assumed of the hints. With wrong ones, a right proof may be refused. *)
Record hints := {
  horizons : nat -> option Z;
  highest_hint : Z;  (** No usable pair is at a higher level. *)
  reaches_all : bool;  (** Every feasible plan reaches every client. *)
  common : divisors;
}.

(** The rule that is broken, and the number of the step if it is one. *)
Definition objection := option (string * nat).

Section Steps.
  Variables (given : study) (known : context) (common : divisors).

  Definition narrowed (this : case) (numbers : lagrangian) (revenue : Z) (found : rebate) (opens closes : list nat) :=
    let bound loss :=
      stronger (implied_bound given common (scale numbers) (revenue - most_gain found + loss)) (proved this) in
    let losses := map (loss_if_open found) closes ++ map (loss_if_closed found) opens in
    ([with_proved (deciding given this opens closes) (bound 0)],
     match losses with [] => None | _ => bound (least losses) end).

  (** The cases that a step leaves, and a bound on the plans that it leaves out. *)
  Definition follow (this : case) (next : step) : verdict (list case * option Q) :=
    match next with
    | FacilitySplit site =>
      require undecided this [site] as "a split on a site that is still free";
      Fine ([deciding given this [site] []; deciding given this [] [site]], None)
    | CostSplit count threshold =>
      require (1 <=? count) && (count <=? total given) as "a count from 1 to the whole demand";
      Fine ([with_limits this [(count, threshold)] []; with_limits this [] [(count, threshold)]], None)
    | Lagrangian count numbers revenue rebate opens closes =>
      require (count =? length (free this))%nat as "the true number of free sites";
      require undecided this (opens ++ closes) as "decisions on distinct sites that are still free";
      match relax given known this numbers with
      | Broken rule => Broken rule
      | Fine (earned, gains) =>
        require revenue =? earned as "the true revenue";
        let found := rebate_of given this (lookup gains) in
        require rebate =? most_gain found as "the true rebate";
        Fine (narrowed this numbers earned found opens closes)
      end
    | Enumeration count value =>
      require (count =? length (free this))%nat as "the true number of free sites";
      match cheapest given (weigh known) this with
      | Broken rule => Broken rule
      | Fine found =>
        require same_bound value found as "the cost of the cheapest completion";
        Fine ([], stronger found (proved this))
      end
    | Leaf value => require same_bound value (proved this) as "the bound of its case"; Fine ([], proved this)
    end.

  Fixpoint replay (claim : option Q) (proof : list step) (number : nat) (waiting : list case) (ended : option Q) :
    objection :=
    match proof, waiting with
    | [], [] => if same_bound claim ended then None else Some ("the least bound of its cases as its value"%string, O)
    | [], _ => Some ("an end to every case"%string, O)
    | _, [] => Some ("a case left for it"%string, number)
    | next :: rest, this :: others =>
        match follow this next with
        | Broken rule => Some (rule, number)
        | Fine (cases, bound) => replay claim rest (S number) (cases ++ others) (weaker bound ended)
        end
    end.

  Hypotheses (is_valid : valid given) (is_faithful : faithful given known) (on_grid : grid_test given common = true).
  Hypothesis matroid : is_matroid given (independent given).
  Variable plan : list nat.
  Hypothesis is_feasible : feasible given plan.

  Definition covered (cases : list case) (bound : option Q) : Prop :=
    Exists (inside given plan) cases \/ bounds bound (price given plan).

  Lemma narrowed_covers this numbers earned gains opens closes :
    inside given plan this -> relax given known this numbers = Fine (earned, gains) ->
    let left := narrowed this numbers earned (rebate_of given this (lookup gains)) opens closes in
    covered (fst left) (snd left).
  Proof.
    intros is_inside relaxed.
    apply relaxation_holds with (plan := plan) in relaxed as [nonneg dual]; auto.
    destruct (rebate_limits given matroid plan this (lookup gains) is_feasible is_inside) as [most loses].
    unfold narrowed.
    set (found := rebate_of _ _ _) in *.
    set (losses := _ ++ _).
    cbn [fst snd].
    assert (bounded : forall loss, sum plan (lookup gains) + loss <= most_gain found ->
      bounds (stronger (implied_bound given common (scale numbers) (earned - most_gain found + loss)) (proved this))
        (price given plan)).
    { intros loss ?.
      apply stronger_bounds; [|apply is_inside].
      apply implied_bound_holds; auto.
      apply Qle_trans with (2 := dual).
      rewrite <- Zle_Qle.
      lia. }
    destruct (existsb (fun site => among (if among plan site then closes else opens) site) (free this)) eqn:against.
    - right.
      apply existsb_exists in against as (site & lost%loses & decided%among_iff).
      assert (listed : In ((if among plan site then loss_if_open else loss_if_closed) found site) losses).
      { apply in_or_app. destruct (among plan site); auto using in_map. }
      pose proof (least_le _ _ listed).
      destruct losses; [easy|].
      apply bounded.
      lia.
    - do 2 left.
      apply with_proved_inside; [|apply bounded; lia].
      apply deciding_inside; auto.
      intros site ?.
      apply not_true_iff_false in against.
      rewrite existsb_exists in against.
      setoid_rewrite among_iff in against.
      assert (agrees : ~ In site (if among plan site then closes else opens)) by eauto.
      destruct (among_spec plan site); tauto.
  Qed.

  Lemma follow_covers this next cases bound :
    inside given plan this -> follow this next = Fine (cases, bound) -> covered cases bound.
  Proof.
    intros is_inside passed.
    destruct next; cbn [follow] in passed; pass passed as applies.
    - injection passed as <- <-.
      left.
      destruct (among_spec plan site); [left|right; left]; apply deciding_inside; auto; simpl; intuition congruence.
    - injection passed as <- <-.
      left.
      destruct (cost_split_covers given plan this count threshold); auto.
    - pass passed as distinct.
      destruct (relax _ _ _ _) as [[earned gains]|] eqn:relaxed; [|easy].
      pass passed as earns.
      cbv zeta in passed.
      pass passed as pays.
      injection passed as <- <-.
      now apply narrowed_covers.
    - destruct (cheapest _ _ _) as [found|] eqn:searched; [|easy].
      pass passed as stated.
      injection passed as <- <-.
      right.
      apply stronger_bounds; [|apply is_inside].
      apply (cheapest_bounds given (weigh known)) with (this := this); auto.
      apply is_faithful.
    - injection passed as <- <-. right. apply is_inside.
  Qed.

  Lemma replay_bounds claim proof :
    forall number waiting ended,
      covered waiting ended -> replay claim proof number waiting ended = None -> bounds claim (price given plan).
  Proof.
    induction proof as [|next rest IH]; intros number [|this others] ended somewhere; simpl; try easy.
    - destruct somewhere as [[]%Exists_nil|low], (same_bound claim ended) eqn:same; [|easy].
      destruct claim, ended; try easy.
      simpl in *.
      read_tests.
      now rewrite same.
    - destruct (follow this next) as [[cases bound]|] eqn:followed; [|easy].
      apply IH.
      unfold covered.
      rewrite Exists_app.
      destruct somewhere as [[here|]%Exists_cons|]; auto using weaker_bounds.
      destruct (follow_covers _ _ _ _ here followed); auto using weaker_bounds.
  Qed.
End Steps.

Section Checker.
  Variables (given : study) (hint : hints) (cuts : list cut).

  (** Any k sites reach every client. *)
  Definition all_are_reached : bool :=
    match site_limit given, longest_usable given with
    | Some k, None =>
      exactly_k given && negb (covering given) && forallb (fun client => need given client <=? k)%nat (active given)
    | _, _ => false
    end.

  Lemma nobody_is_unreached plan : all_are_reached = true -> feasible given plan -> people_who given unreached plan = 0.
  Proof.
    unfold all_are_reached.
    destruct (site_limit given) as [k|] eqn:limited, (longest_usable given) eqn:unlimited; try easy.
    intros [[exact ?%negb_true_iff]%andb_true_iff few]%andb_true_iff is_feasible.
    pose proof (all_of_k _ _ is_feasible k limited exact) as count.
    clear is_feasible.
    read_tests.
    apply sum_zero.
    intros client ?%few.
    unfold paid.
    rewrite unreached_among, levels_of_distances, map_length by auto.
    replace (length _) with (length plan); [read_tests; rewrite (proj2 (Nat.ltb_ge _ _)); simpl; lia|].
    clear count.
    unfold usable.
    rewrite unlimited.
    induction plan; simpl; auto.
  Qed.

  Definition context_of : context :=
    let '(cache, near) := (cache_phi given, neighbours_within given (horizons hint)) in
    {| weigh := quick_phi cache;
       near := near;
       inequalities :=
         tabulated (length cuts)
           (fun position => inequality_of given near (nth position cuts {| cut_rows := []; divisor := 1 |}));
       cut_count := length cuts;
       highest := highest_hint hint;
       most_needed := greatest (map (fun client => Z.of_nat (need given client)) (active given));
       most_unreached := if reaches_all hint then 0 else tolerated given |}.

  (** The claim is a lower bound, or [None] for a study without a feasible plan. *)
  Definition objection_to_proof (claim : option Q) (proof : list step) : objection :=
    let object rule := Some (rule, O) in
    if negb (valid_test given && quotas_are_laminar given) then object "a study within the model"%string else
    if negb (grid_test given (common hint) && implb (reaches_all hint) all_are_reached)
    then object "hints that are true"%string else
    let known := context_of in
    if negb (forallb (proper_cut given (near known) (highest known)) cuts)
    then object "proper rows and a divisor in each cut"%string
    else replay given known (common hint) claim proof 1 [all_plans given] None.

  Theorem accepted_proof_bounds claim proof plan :
    objection_to_proof claim proof = None -> oracle_is_matroid given -> feasible given plan ->
    bounds claim (cost given plan).
  Proof.
    unfold objection_to_proof.
    destruct (valid_test given) eqn:is_valid,
      (quotas_are_laminar given) eqn:laminar; try discriminate.
    destruct (grid_test _ _) eqn:on_grid, (implb _ _) eqn:reached; try discriminate.
    destruct (forallb _ cuts) eqn:proper_cuts; [|discriminate].
    cbn [andb negb].
    apply valid_test_sound in is_valid.
    intros replayed oracle is_feasible.
    assert (reach : forall plan, feasible given plan -> people_who given unreached plan <= tolerated given)
      by (intros ? []; now apply reaches_enough_iff).
    apply (bounds_le _ (price given plan)); [|rewrite price_is_cost by auto; apply Qle_refl].
    revert replayed.
    apply replay_bounds; auto using restriction_is_matroid; [|do 2 left; now apply all_plans_inside].
    pose proof (neighbours_complete given (horizons hint) (proper_steps _ is_valid)).
    constructor; auto.
    - apply quick_phi_is_phi.
    - intros position ?.
      rewrite forallb_forall in proper_cuts.
      eapply proper_cut_holds, proper_cuts, nth_In; auto.
    - intros client ?. apply le_greatest, in_map_iff. eauto.
    - intros other ?.
      simpl.
      destruct (reaches_all hint); auto.
      now rewrite nobody_is_unreached.
  Qed.
End Checker.
