(** * What Lagrange multipliers prove about a case

    On the scale of the step, a plan of the case costs at least the revenue less the gains of its sites. *)

From Okverify Require Export Bound.Savings Bound.Cuts.

Record lagrangian := {
  scale : Q;
  common_denominator : Z;  (** A hint: this makes the scale times the unit of the weights whole. *)
  step_bands : list band;
  step_prices : nat -> Z;
  step_ladders : nat -> option (list (Z * Z));
  weighted_cuts : list (nat * N);  (** The position of a cut among those of the proof, and its multiplier. *)
}.

(** What is worked out once for all the steps. *)
Record context := {
  weigh : Z -> Z;
  near : neighbours;
  inequalities : table inequality;
  cut_count : nat;
  highest : Z;
  most_needed : Z;
  most_unreached : Z;
}.

Record faithful (given : study) (known : context) : Prop := {
  weigh_is_phi : forall count, weigh known count = phi given count;
  near_is_complete : complete given (near known);
  inequalities_hold :
    forall position, (position < cut_count known)%nat -> holds given (lookup (inequalities known) position);
  needs_are_few : forall client, In client (active given) -> Z.of_nat (need given client) <= most_needed known;
  unreached_are_few : forall plan, feasible given plan -> people_who given unreached plan <= most_unreached known;
}.

Fixpoint rungs_rise (below highest : Z) (rungs : list (Z * Z)) : bool :=
  match rungs with
  | [] => below <=? highest
  | (limit, _) :: rest => (below <? limit) && rungs_rise limit highest rest
  end.

Section Relaxation.
  Variables (given : study) (known : context) (this : case) (step : lagrangian).

  Definition used_cuts : list (inequality * N) :=
    map (fun use => (lookup (inequalities known) (fst use), snd use)) (weighted_cuts step).

  Definition all_jumps : list (nat * (Z * N)) :=
    flat_map (fun use => map (fun row => (fst row, (snd row, snd use))) (rows (fst use))) used_cuts.

  Definition multipliers_of : multipliers :=
    {| bands := step_bands step;
       prices := step_prices step;
       ladders := step_ladders step;
       jumps := grouped (client_count given) all_jumps |}.

  Definition factor_of : factor :=
    {| numerator := Qfloor (scale step * weight_unit given * inject_Z (common_denominator step));
       denominator := common_denominator step |}.

  (** Soundness does not need this. It is part of the format, and limits the work. *)
  Definition proper_ladder (client : nat) : bool :=
    match step_ladders step client with
    | None => true
    | Some rungs =>
        (0 <? demand given client) && (1 <? need given client)%nat && rungs_rise (-1) (highest known) rungs
        && (choose (size rungs + Z.of_nat (need given client)) (need given client) <=? 65536)
    end.

  Definition revenue_of (these : multipliers) : Z :=
    sum (active given) (owed given (near known) (most_needed known) these)
    + sum used_cuts (fun use => Z.of_N (snd use) * right_side (fst use))
    + intercepts given (weigh known) factor_of this 0 (bands these)
    + intercept given (weigh known) factor_of (lacking given (near known) (most_needed known) these)
        (0, most_unreached known).

  Definition from_cuts : table (list Z) :=
    grouped (site_count given)
      (flat_map (fun use => map (fun entry => (fst entry, Z.of_N (snd use) * snd entry)) (coefficients (fst use)))
         used_cuts).

  Definition saved_at (these : multipliers) (site : nat) : Z :=
    sum (lookup (clients_near (near known)) site) (fun pair => saving given these (fst pair) (snd pair)).

  (** Rounding an opening cost down only weakens the bound. *)
  Definition gains_of (these : multipliers) : table Z :=
    let '(of_cuts, rate) := (from_cuts, (scale step / level_unit given)%Q) in
    tabulated (site_count given)
      (fun site =>
         saved_at these site + sum (lookup of_cuts site) (fun each => each) - Qfloor (rate * opening given site)).

  Definition relax : verdict (Z * table Z) :=
    require Qle_bool 0 (scale step) && rising 0 (step_bands step) as "a scale that is not negative, and rising bands";
    require negb (covering given) || (length (step_bands step) =? 0)%nat as "no bands under a radius";
    require forallb (fun use => fst use <? cut_count known)%nat (weighted_cuts step) as "cuts that the proof lists";
    require forallb proper_ladder (clients given) as "short, rising ladders for clients that need several sites";
    require (0 <? denominator factor_of)
            && Qeq_bool (inject_Z (numerator factor_of))
                 (scale step * weight_unit given * inject_Z (denominator factor_of))
      as "a hint of the scale's denominator";
    let these := multipliers_of in
    require forallb (ladder_holds given (near known) (highest known) these) (active given)
      as "a price that any rungs of its ladder reach";
    require forallb (saves_nothing_beyond given (near known) these) (active given)
      as "a hint of how far each client saves";
    Fine (revenue_of these, gains_of these).

  Hypotheses (is_valid : valid given) (is_faithful : faithful given known).
  Variable plan : list nat.
  Hypotheses (is_feasible : feasible given plan) (is_inside : inside given plan this).

  Section Checked.
    Hypothesis listed : forall use, In use (weighted_cuts step) -> (fst use <? cut_count known)%nat = true.

    Lemma used_cuts_hold use : In use used_cuts -> holds given (fst use).
    Proof.
      intros (position & <- & ?%listed)%in_map_iff.
      read_tests.
      now apply is_faithful.
    Qed.

    Lemma jumps_on_single_clients jump :
      In jump all_jumps -> In (fst jump) (active given) /\ need given (fst jump) = 1%nat.
    Proof. intros (use & [single _]%used_cuts_hold & (row & <- & ?%single)%in_map_iff)%in_flat_map. auto. Qed.

    (** What the cuts add to the revenue, they take off the charges or add to the gains. *)
    Lemma cuts_balance :
      sum used_cuts (fun use => Z.of_N (snd use) * right_side (fst use))
      <= sum (active given) (fun client => relief_on (lookup (jumps multipliers_of) client) (paid given plan client))
         + sum plan (fun site => sum (lookup from_cuts site) (fun each => each)).
    Proof.
      replace (sum (active given) _)
        with (sum all_jumps (fun jump =>
          Z.of_N (snd (snd jump)) * flag (exceeds (fst (snd jump)) (paid given plan (fst jump))))).
      2: { erewrite (sum_ext (active given)) by (intros; apply sum_grouped).
           rewrite sum_swap.
           apply sum_ext. intros jump [inside _]%jumps_on_single_clients.
           erewrite sum_ext by (intros; rewrite Nat.eqb_sym; reflexivity).
           now rewrite sum_pick by auto using active_distinct. }
      erewrite (sum_ext plan) by (intros; unfold from_cuts; rewrite sum_grouped; apply sum_flat_map).
      unfold all_jumps.
      rewrite sum_flat_map, (sum_swap plan), <- sum_add.
      apply sum_le.
      intros use [_ valid_cut]%used_cuts_hold.
      specialize (valid_cut plan (real_sites _ _ is_feasible)).
      apply (Z.mul_le_mono_nonneg_l _ _ (Z.of_N (snd use))) in valid_cut; [|lia].
      rewrite valid_cut, Z.mul_add_distr_l, <- !sum_scale, sum_map.
      apply Z.add_le_mono_l, sum_le.
      intros site _.
      unfold entry_for.
      rewrite sum_map, <- sum_scale.
      apply sum_le.
      intros entry _.
      simpl.
      destruct (_ =? _)%nat; lia.
    Qed.

    Hypotheses (rises : rising 0 (step_bands step) = true) (no_bands : covering given = true -> step_bands step = []).
    Hypothesis climbed :
      forall client,
        In client (active given) -> ladder_holds given (near known) (highest known) multipliers_of client = true.
    Hypothesis quiet :
      forall client, In client (active given) -> saves_nothing_beyond given (near known) multipliers_of client = true.
    Hypotheses (numerator_nonneg : 0 <= numerator factor_of) (denominator_positive : 0 < denominator factor_of).

    Lemma savings_by_site :
      sum plan (saved_at multipliers_of)
      = sum (active given) (fun client => sum (levels given plan client) (saving given multipliers_of client)).
    Proof.
      erewrite (sum_ext (active given)) by (intros; apply sum_levels).
      rewrite sum_swap.
      apply sum_ext.
      intros site _.
      apply (sum_near _ _ (near_is_complete _ _ is_faithful) site (saving given multipliers_of)).
      eauto using nothing_beyond.
    Qed.

    Lemma weak_duality :
      denominator factor_of *
        (revenue_of multipliers_of - sum plan (saved_at multipliers_of)
         - sum plan (fun site => sum (lookup from_cuts site) (fun each => each)))
      <= numerator factor_of * service given plan.
    Proof.
      destruct is_faithful as [same complete _ few_needed few_unreached].
      unfold service, revenue_of.
      rewrite Z.mul_add_distr_l, <- (charges_hold given (weigh known) factor_of this) with (bands := step_bands step);
        auto.
      2: { destruct (covering given) eqn:cover; auto.
           right.
           rewrite <- unreached_people by auto.
           now apply is_feasible. }
      rewrite <- (intercept_holds given (weigh known) factor_of)
        with (slopes := lacking given (near known) (most_needed known) multipliers_of) (range :=
          (0, most_unreached known)); auto.
      2: { split; [apply people_who_range|auto]. }
      rewrite <- Z.mul_add_distr_l, savings_by_site.
      apply Z.mul_le_mono_nonneg_l; [lia|].
      pose proof cuts_balance as cuts.
      assert (pays := fun client inside single =>
        client_pays given (near known) (highest known) (most_needed known) multipliers_of rises plan client complete
          (real_sites _ _ is_feasible) inside (few_needed _ inside) (climbed _ inside) single).
      assert (single : forall client, need given client <> 1%nat -> lookup (jumps multipliers_of) client = []).
      { intros client several.
        simpl.
        destruct (filter _ _) as [|jump] eqn:found; auto.
        pose proof (in_eq jump l) as inside.
        rewrite <- found in inside.
        apply filter_In in inside as [[]%jumps_on_single_clients ?].
        read_tests.
        congruence. }
      pose proof (sum_le _ _ _ (fun client inside => pays client inside (single client))) as all.
      rewrite !sum_add in all.
      cbn [bands multipliers_of] in *. clear - all cuts. lia.
    Qed.
  End Checked.

  Theorem relaxation_holds revenue gains :
    relax = Fine (revenue, gains) ->
    (0 <= scale step
     /\ inject_Z (revenue - sum plan (lookup gains)) <= scale step / level_unit given * price given plan)%Q.
  Proof.
    unfold relax.
    intros passed.
    pass passed as shaped.
    pass passed as plain.
    pass passed as listed.
    pass passed as proper.
    pass passed as whole.
    cbv zeta in passed.
    pass passed as climbed.
    pass passed as quiet.
    assert (revenue = revenue_of multipliers_of /\ gains = gains_of multipliers_of) as [-> ->] by (split; congruence).
    clear passed proper.
    apply andb_true_iff in shaped as [nonneg%Qle_bool_iff rises], whole as [positive%Z.ltb_lt whole%Qeq_bool_iff].
    read_tests.
    split; auto.
    pose proof (weight_unit_positive _ is_valid) as unit.
    pose proof (level_unit_positive _ is_valid) as level.
    pose proof positive as divides.
    rewrite Zlt_Qlt in divides.
    change (inject_Z 0) with 0%Q in divides.
    assert (no_bands : covering given = true -> step_bands step = [])
      by (intros cover; rewrite cover in plain; now destruct (step_bands step)).
    assert (above : 0 <= numerator factor_of)
      by (rewrite Zle_Qle, whole; repeat apply Qmult_le_0_compat; auto using Qlt_le_weak).
    pose proof (weak_duality listed rises no_bands climbed quiet above positive) as dual.
    rewrite Zle_Qle, !inject_Z_mult, whole in dual.
    set (rate := (scale step / level_unit given)%Q).
    assert (rounded : (inject_Z (sum plan (fun site => Qfloor (rate * opening given site)))
      <= rate * rational_sum plan (opening given))%Q).
    { clear.
      induction plan as [|site rest]; cbn [sum rational_sum]; [unfold inject_Z; lra|].
      rewrite inject_Z_plus.
      pose proof (Qfloor_le (rate * opening given site)).
      lra. }
    cbn [gains_of tabulated lookup].
    fold rate.
    rewrite sum_sub, sum_add, Z.sub_sub_distr, Z.sub_add_distr, inject_Z_plus.
    unfold price, priced.
    rewrite Qmult_plus_distr_r.
    apply Qplus_le_compat; auto.
    apply (Qmult_le_l _ _ _ divides), (Qle_trans _ _ _ dual), Qle_lteq.
    right.
    unfold rate.
    field.
    lra.
  Qed.
End Relaxation.
