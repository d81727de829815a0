(** * Every cost is a multiple of the grid, so a bound may be rounded up to one *)

From Okverify Require Export Bound.Costs.

(** Hints: a common divisor of the weights, one of the levels, and one of their product's worth and the opening
    costs. *)
Record divisors := { of_weights : Z; of_levels : Z; grid : Q }.

Definition divides (part whole : Z) : bool := whole =? whole / part * part.

Lemma divides_sound part whole : divides part whole = true -> (part | whole).
Proof. intros ?%Z.eqb_eq. now exists (whole / part). Qed.

Definition multiple (part whole : Q) : Prop := exists times, (whole == inject_Z times * part)%Q.

Definition is_multiple (part whole : Q) : bool := Qeq_bool whole (inject_Z (Qfloor (whole / part)) * part).

Lemma is_multiple_sound part whole : is_multiple part whole = true -> multiple part whole.
Proof. intros same%Qeq_bool_iff. eexists. exact same. Qed.

Lemma multiple_add part one other : multiple part one -> multiple part other -> multiple part (one + other).
Proof.
  intros [a first] [b second].
  exists (a + b).
  rewrite first, second, inject_Z_plus.
  ring.
Qed.

(** Only the ranks from [low] to below [high] matter. *)
Fixpoint divides_tiers (part : Z) (tiers : list (Z * Z)) (low high : Z) : bool :=
  match tiers with
  | [] => true
  | (people, weight) :: rest =>
    ((Z.min people high <=? low) || divides part weight)
    && divides_tiers part rest (Z.max 0 (low - people)) (high - people)
  end.

Lemma divides_tiers_sound part tiers :
  forall low high rank,
    divides_tiers part tiers low high = true -> low <= rank < high -> (part | tier_weight tiers rank).
Proof.
  induction tiers as [|[people weight] rest IH]; simpl; intros low high rank passes range; [apply Z.divide_0_r|].
  apply andb_true_iff in passes as [first later].
  compare_all; [|apply (IH _ _ _ later); lia].
  apply orb_true_iff in first as [?%Z.leb_le|]; [lia|now apply divides_sound].
Qed.

Section Grid.
  Variables (given : study) (common : divisors).

  Definition grid_test : bool :=
    let all_sites := sites given in
    above_zero (grid common) && divides (of_weights common) (weight given 0)
    && divides_tiers (of_weights common) (tiers given) 1 (total given - allowance given)
    && ((of_levels common =? 1)
        || negb (covering given)
           && forallb (fun client => forallb (divides (of_levels common)) (levels given all_sites client))
                (active given))
    && is_multiple (grid common)
         (weight_unit given * level_unit given * inject_Z (of_levels common * of_weights common))
    && forallb (fun site => is_multiple (grid common) (opening given site)) all_sites.

  (** From [surplus <= scale / level_unit * cost]. *)
  Definition implied_bound (scale : Q) (surplus : Z) : option Q :=
    if above_zero scale
    then Some (inject_Z (Qceiling (inject_Z surplus / (scale / level_unit given * grid common))) * grid common)%Q else
    if 0 <? surplus then None else Some 0%Q.

  Hypotheses (is_valid : valid given) (on_grid : grid_test = true).

  Lemma phi_divisible : forall count, 0 <= count -> count <= total given -> (of_weights common | phi given count).
  Proof.
    unfold grid_test in on_grid.
    read_tests.
    refine (upward_from _ 0 _ _); [rewrite phi_zero; auto using Z.divide_0_r|].
    intros count ? IH ?.
    rewrite phi_step by auto.
    apply Z.divide_add_r; [apply IH; lia|].
    compare_all; [apply Z.divide_0_r|].
    destruct (Z.eqb_spec (count - allowance given) 0) as [->|later]; [now apply divides_sound|].
    unfold weight, weight_at.
    rewrite (proj2 (Z.eqb_neq _ _) later), Z.add_0_r.
    eapply divides_tiers_sound; [eassumption|lia].
  Qed.

  Lemma service_divisible plan : feasible given plan -> (of_levels common * of_weights common | service given plan).
  Proof.
    intros is_feasible. assert (spaced : of_levels common = 1 \/
      covering given = false /\ forall client, In client (active given) ->
        (of_levels common | travelled (paid given plan client))).
    { unfold grid_test in on_grid.
      rewrite !andb_true_iff, orb_true_iff in on_grid.
      destruct on_grid as [[[_ [?%Z.eqb_eq|[?%negb_true_iff all]%andb_true_iff]] _] _]; auto.
      right.
      split; auto.
      read_tests.
      intros client each%all.
      read_tests.
      destruct (paid _ _ _) as [far|] eqn:known; [|apply Z.divide_0_r].
      revert known.
      apply trip_among_closed; auto using Z.divide_0_r, Z.divide_add_r.
      intros found (site & ?%(real_sites _ _ is_feasible) & ?)%in_levels.
      apply divides_sound, each, in_levels.
      eauto. }
    apply Z.divide_add_r.
    - unfold poured.
      assert (fits : 0 <= 0 /\ 0 + sum (blocks_of given plan) snd = total given) by now rewrite sum_blocks.
      revert fits. generalize (in_blocks given plan). generalize 0 at 2 3 4.
      induction (blocks_of given plan) as [|block rest IH]; cbn [pour sum]; intros start known [? fits];
        [apply Z.divide_0_r|].
      assert (0 <= sum rest snd)
        by (apply sum_nonneg; intros ? (? & ?%in_active & ->)%(in_cons block)%known; simpl; lia).
      destruct (known block (in_eq _ _)) as (client & inside & ->).
      pose proof (proj1 (in_active _ _) inside) as [_ ?].
      cbn [snd] in fits.
      apply Z.divide_add_r; [|apply IH; [auto using in_cons|lia]].
      assert (of_levels common | travelled (paid given plan client)) as [times ->]
        by (destruct spaced as [->|[]]; auto using Z.divide_1_l).
      rewrite <- Z.mul_assoc.
      apply Z.divide_mul_r, Z.mul_divide_mono_l, Z.divide_sub_r; apply phi_divisible; lia.
    - destruct spaced as [->|[? _]]; [rewrite Z.mul_1_l; apply phi_divisible; apply people_who_range|].
      rewrite phi_left_out; [apply Z.divide_0_r|].
      rewrite <- unreached_people by auto.
      now apply is_feasible.
  Qed.

  Lemma price_on_grid plan : feasible given plan -> multiple (grid common) (price given plan).
  Proof.
    intros is_feasible.
    unfold price.
    destruct (service_divisible plan is_feasible) as [times ->].
    pose proof on_grid as [[_ [more worth]%is_multiple_sound]%andb_true_iff openings]%andb_true_iff.
    apply multiple_add.
    - exists (times * more).
      rewrite (inject_Z_mult times more), <- (Qmult_assoc (inject_Z times)), <- worth, inject_Z_mult.
      ring.
    - rewrite forallb_forall in openings.
      apply real_sites in is_feasible.
      induction plan as [|site rest]; [now exists 0|].
      apply incl_cons_inv in is_feasible as [].
      apply multiple_add; auto using is_multiple_sound.
  Qed.

  Theorem implied_bound_holds plan scale surplus :
    feasible given plan -> (0 <= scale)%Q -> (inject_Z surplus <= scale / level_unit given * price given plan)%Q ->
    bounds (implied_bound scale surplus) (price given plan).
  Proof.
    intros is_feasible nonneg dual.
    unfold implied_bound.
    destruct (above_zero scale) eqn:positive.
    - apply above_zero_iff in positive.
      destruct (price_on_grid plan is_feasible) as [times on].
      simpl.
      rewrite on in *.
      assert (0 < grid common)%Q by (unfold grid_test in on_grid; read_tests; now apply above_zero_iff).
      assert (0 < scale / level_unit given)%Q by (apply Qlt_shift_div_l; [now apply level_unit_positive|lra]).
      apply Qmult_le_r; auto.
      rewrite <- Zle_Qle, <- (Qceiling_Z times).
      apply Qceiling_resp_le, Qle_shift_div_r; [nra|lra].
    - apply not_true_iff_false in positive.
      rewrite above_zero_iff in positive.
      assert (zero : (scale == 0)%Q) by lra.
      unfold Qdiv in dual.
      rewrite zero, !Qmult_0_l, <- (Zle_Qle _ 0) in dual.
      compare_all; [lia|].
      apply price_nonneg, is_feasible.
      auto.
  Qed.
End Grid.
