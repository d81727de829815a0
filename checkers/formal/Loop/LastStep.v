(** * Theorems 22 and 25, first half: the last step gives a solution *)

From Okverify Require Export Loop.Ending.

Section LastStep.
  Context {given : instance} {this : run} {split : splitting} {final : ending} {output : solution}.
  Context (rules : follows_last_step given this split final output).
  Notation space := (space given).
  Notation copies := (copies split).
  Notation mass := (mass split).
  Notation now := (last_state final).
  Notation y := (last_point final).
  Notation fractional := (fractional split final).
  Notation opens := (opens final).
  Let loop := loop_holds _ _ _ _ _ rules.
  Let levels := levels_hold _ _ _ _ loop.
  Let splits := splitting_holds _ _ _ levels.
  Let guesses := guesses_hold _ _ _ splits.
  Let lawful := instance_is_valid _ _ guesses.
  Let holds := last_invariant loop.

  (** y-hat. *)
  Definition rounded (copy : nat) : Q := indicator (opens copy).

  Inductive outcome : option nat -> Prop :=
    | nothing_to_round : fractional = [] -> outcome None
    | opens_lone copy most :
        fractional = [copy] -> restriction given = Count most ->
        (forall holder, In holder (core now) -> outer now holder copy = false) -> outcome (Some copy)
    | closes_lone copy price budget :
        fractional = [copy] -> restriction given = Budget price budget ->
        (forall holder, In holder (core now) -> outer now holder copy = false) -> outcome None
    | opens_one_of_two copy other :
        Permutation fractional [copy; other] -> other <> copy -> y copy + y other == 1 -> @mates final copy other ->
        match restriction given with
        | Count _ => partial_clients this final other <= partial_clients this final copy
        | Budget price _ => price (site split copy) <= price (site split other)
        | Matroid _ => False
        end -> outcome (Some copy).

  Lemma last_outcome : outcome (opened_copy final).
  Proof.
    pose proof (choice_is_right _ _ _ _ _ rules) as choice.
    pose proof (last_shape loop) as form.
    unfold is_right_choice in choice.
    destruct (restriction given) as [most|price budget|rank] eqn:kind.
    3: { rewrite choice.
         apply nothing_to_round, (matroid_vertex_is_integral loop kind). }
    all: remember fractional as listed eqn:same in form, choice; symmetry in same.
    all: destruct (opened_copy final) as [chosen|], form as [|copy free|copy other different total same_balls];
      simpl in choice.
    all: try easy; try lia; eauto using nothing_to_round, closes_lone.
    { destruct choice as ([<-|[]] & _). eauto using opens_lone. }
    all: assert (copy = chosen \/ other = chosen) as [<-|<-] by tauto;
      [apply (opens_one_of_two copy other) | apply (opens_one_of_two other copy)];
      rewrite ?same, ?kind; auto using perm_swap; try lra; try (apply choice; tauto).
    all: intros holder ?; symmetry; now apply same_balls.
  Qed.

  Lemma chosen_is_fractional copy : opened_copy final = Some copy -> In copy fractional.
  Proof. destruct last_outcome as [| ? ? -> | | ? ? ->]; intros [= <-]; now left. Qed.

  Lemma fraction_opens copy : In copy fractional -> opens copy = match opened_copy final with Some chosen =>
    (copy =? chosen)%nat | None => false end.
  Proof. intros (_ & ?)%in_fractional. unfold Loop.opens. cases; [lra | reflexivity]. Qed.

  Lemma integral_stays copy : In copy copies -> ~ In copy fractional -> rounded copy == y copy.
  Proof.
    intros kind%(value_kinds loop) integral.
    pose proof (chosen_is_fractional copy) as not_chosen.
    unfold rounded, Loop.opens.
    destruct (opened_copy final) as [chosen|]; [destruct (Nat.eqb_spec copy chosen) as [<-|]; [tauto|]|];
      destruct kind as [|[|]]; try easy; cases; lra.
  Qed.

  (** How a weighted sum changes. *)
  Definition change (weight : nat -> Q) : Q := sum fractional (fun copy => weight copy * (rounded copy - y copy)).

  Lemma rounding_changes weight : sum copies (fun copy => weight copy * rounded copy)
    == sum copies (fun copy => weight copy * y copy) + change weight.
  Proof.
    unfold change.
    rewrite sum_over_fractional, <- sum_add.
    apply sum_eq.
    intros copy inside.
    destruct (member_spec copy fractional); [|rewrite integral_stays by assumption]; simpl; lra.
  Qed.

  Lemma change_of_one weight copy :
    fractional = [copy] ->
    0 < y copy < 1 /\
    change weight == weight copy * (indicator match opened_copy final with Some chosen => (copy =? chosen)%nat | None =>
      false end - y copy).
  Proof.
    intros lone.
    assert (listed : In copy fractional) by (rewrite lone; now left).
    split; [now apply in_fractional in listed|].
    unfold change, rounded.
    rewrite lone, <- (fraction_opens _ listed).
    simpl.
    lra.
  Qed.

  Lemma change_of_two weight copy other :
    opened_copy final = Some copy -> Permutation fractional [copy; other] -> other <> copy -> y copy + y other == 1 ->
    0 < y other /\ change weight == (weight copy - weight other) * y other.
  Proof.
    intros chosen two different%Nat.eqb_neq total.
    assert (In copy fractional /\ In other fractional) as (first & second) by (rewrite two; simpl; auto).
    split; [now apply in_fractional in second|].
    unfold change, rounded.
    rewrite (sum_permutation _ _ _ two).
    cbn [sum].
    rewrite !fraction_opens, chosen, Nat.eqb_refl, different by assumption.
    cbn [indicator].
    nra.
  Qed.

  Lemma core_stays_filled holder : In holder (core now) ->
    exists copy, In copy copies /\ outer now holder copy = true /\ opens copy = true.
  Proof.
    intros in_core.
    destruct (mass_positive (split := split) rounded (outer now holder)) as (copy & ? & ? & positive).
    2: { exists copy. unfold rounded in positive. now destruct (opens copy). }
    unfold Loop.mass.
    rewrite rounding_changes.
    fold (mass y (outer now holder)).
    rewrite (core_is_filled _ _ _ _ _ (last_is_feasible loop) _ in_core).
    set (weight := fun copy => indicator _).
    pose proof (change_of_one weight) as one.
    pose proof (change_of_two weight) as two.
    destruct last_outcome as [none | copy ? lone _ free | copy ? ? lone _ free | copy other ? ? ? same_balls _].
    - unfold change.
      rewrite none.
      simpl.
      lra.
    - destruct (one _ lone) as (_ & ->).
      unfold weight.
      rewrite free by assumption.
      simpl.
      lra.
    - destruct (one _ lone) as (_ & ->).
      unfold weight.
      rewrite free by assumption.
      simpl.
      lra.
    - destruct (two copy other) as (_ & ->); auto.
      unfold weight.
      rewrite same_balls by assumption.
      lra.
  Qed.

  Lemma rounded_fits : within_limits given (by_facility split rounded).
  Proof.
    apply (limits_by_copy splits).
    intros scope.
    pose proof (last_load loop scope) as before.
    unfold load in *.
    set (weight := fun copy => size given scope (site split copy)).
    pose proof (rounding_changes weight) as after.
    pose proof (change_of_one weight) as one.
    pose proof (change_of_two weight) as two.
    unfold weight at 1 2 in after.
    destruct last_outcome as [none | copy most lone kind _ | copy price ? lone kind _ | copy other ? ? ? _ better].
    - unfold change in after.
      rewrite none in after.
      simpl in after.
      lra.
    - (* The count rises by less than 1, and both it and its limit are whole. *)
      destruct (one _ lone) as (? & rise).
      rewrite rise, Nat.eqb_refl in after.
      unfold weight, size, room in *.
      rewrite kind in *.
      apply Qnot_lt_le.
      intros over%whole_gap; [simpl in after; lra | apply whole_rational |].
      apply sum_is_whole.
      intros each _.
      unfold rounded.
      destruct (opens each); [apply whole_one | apply whole_zero].
    - destruct (one _ lone) as (? & fall). rewrite fall in after.
      assert (0 <= weight copy).
      { apply (size_nonnegative lawful), (site_is_facility splits), (@fractional_is_copy split final).
        rewrite lone.
        now left. }
      simpl in after. nra.
    - destruct (two copy other) as (? & swap); auto. rewrite swap in after.
      assert (weight copy <= weight other) by (unfold weight, size; destruct (restriction given); easy).
      nra.
  Qed.

  Lemma rounded_covers : rational (quota this) <= sum (remaining this) (covered split now rounded).
  Proof.
    set (weight := partial_clients this final).
    assert (same :
      sum (remaining this) (covered split now rounded) == sum (remaining this) (covered split now y) + change weight).
    { rewrite !coverage_by_copy, rounding_changes. apply Qplus_assoc. }
    pose proof (enough_are_covered _ _ _ _ _ (last_is_feasible loop)).
    enough (0 <= change weight) by lra.
    pose proof (limit_is_valid _ lawful) as limit.
    destruct (restriction given) as [most| |] eqn:kind.
    2, 3: apply sum_nonnegative; intros copy _; unfold weight, partial_clients; rewrite sum_zero; [lra|];
      intros client ->%(all_are_full loop); easy.
    pose proof (change_of_one weight) as one.
    pose proof (change_of_two weight) as two.
    destruct last_outcome as [none | copy ? lone _ _ | | copy other ? ? ? _ better]; [| |congruence|].
    - unfold change. now rewrite none.
    - destruct (one _ lone) as (? & ->).
      rewrite Nat.eqb_refl.
      apply Qmult_le_0_compat; [|simpl; lra].
      apply sum_nonnegative. intros. apply indicator_range.
    - destruct (two copy other) as (? & ->); auto.
      rewrite kind in better.
      unfold weight.
      nra.
  Qed.

  (** ** The open facilities *)

  Lemma in_opened facility : In facility (opened output) <->
    exists copy, In copy copies /\ site split copy = facility /\ opens copy = true.
  Proof.
    rewrite (opened_in_order _ _ _ _ _ rules), filter_In, meets_iff.
    setoid_rewrite copies_of_iff.
    split; [easy|].
    intros (copy & inside & <- & ?).
    split; [now apply (site_is_facility splits) | eauto].
  Qed.

  Lemma output_sites_exist : incl (opened output) (facilities space).
  Proof. rewrite (opened_in_order _ _ _ _ _ rules). apply incl_filter. Qed.

  Lemma preselected_are_opened facility : In facility (preselected this) -> In facility (opened output).
  Proof.
    intros (copy & inside & in_ball & is_open)%(virtuals_stay _ holds)%core_stays_filled.
    rewrite (proj1 (virtuals_keep _ holds facility)), copies_of_iff in in_ball.
    apply in_opened.
    eauto.
  Qed.

  Lemma full_client_is_near client :
    In client (remaining this) -> full now client = true ->
    exists facility, In facility (opened output) /\
      distance space client facility <= full_reach given * level_radius given (level now client).
  Proof.
    intros real is_full.
    destruct (core_ball_within_reach levels holds client real is_full) as (holder & in_core & near).
    destruct (core_stays_filled holder in_core) as (copy & ? & ? & ?).
    exists (site split copy).
    split; [apply in_opened; eauto | now apply near].
  Qed.

  Lemma kept_and_removed : (quota this + length (removed this) = quantity given)%nat.
  Proof.
    rewrite (quota_is_kept guesses), <- (served_count _ _ (reference_is_feasible _ _ guesses)).
    unfold kept, common, removed.
    induction (served (reference this)) as [|client rest IH]; simpl; [|destruct (member client _); simpl]; lia.
  Qed.

  Lemma something_opens : opened output <> [].
  Proof.
    enough (exists facility, In facility (opened output)) as (facility & listed)
      by (intros none; now rewrite none in listed).
    pose proof kept_and_removed as total.
    pose proof (some_are_preselected splits) as needs.
    destruct (removed this) as [|client ?].
    2: { specialize (needs client (in_eq _ _)).
         pose proof preselected_are_opened as opens_all.
         destruct (preselected this) as [|facility ?]; [easy|].
         exists facility.
         auto with datatypes. }
    pose proof (some_are_served _ lawful).
    assert (0 < quota this)%nat as positive%rational_lt by (simpl in total; lia).
    destruct (sum_lt_term (remaining this) (fun _ => 0) (covered split now rounded)) as (client & real & is_covered).
    { rewrite sum_zero by easy.
      eapply Qlt_le_trans; [exact positive | apply rounded_covers]. }
    unfold covered in is_covered. destruct (full now client) eqn:is_full.
    - destruct (full_client_is_near client real is_full) as (facility & ? & _).
      eauto.
    - apply mass_positive in is_covered as (copy & inside & _ & is_open).
      exists (site split copy).
      apply in_opened.
      exists copy.
      unfold rounded in is_open. now destruct (opens copy).
  Qed.

  Theorem output_is_feasible : feasible given output.
  Proof.
    assert (distinct : NoDup (opened output))
      by (rewrite (opened_in_order _ _ _ _ _ rules); apply NoDup_filter, below_distinct).
    assert (nonnegative : forall copy, 0 <= rounded copy) by (intros; apply indicator_range).
    constructor; auto using output_sites_exist, something_opens.
    - apply (within_limits_may_open lawful _ (by_facility split rounded)); auto using output_sites_exist, rounded_fits.
      + intros. now apply mass_nonnegative.
      + intros facility (copy & inside & own%copies_of_iff & is_open)%in_opened.
        eapply Qle_trans; [|now apply (value_le_mass _ _ copy)].
        unfold rounded.
        now rewrite is_open.
    - rewrite (served_in_order _ _ _ _ _ rules).
      apply NoDup_filter, below_distinct.
    - rewrite (served_in_order _ _ _ _ _ rules). apply incl_filter.
    - apply rules.
  Qed.
End LastStep.
