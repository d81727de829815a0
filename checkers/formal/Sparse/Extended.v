(** * The rest of 14.1, and Lemma 15: the reference, moved by phi, is a point of the extended LP *)

From Okverify Require Export Sparse.Limits Sparse.Remapping.

Section Extended.
  Context {given : instance} {this : run} (guesses : follows_guesses given this).
  Notation everywhere := (facilities (space given)).
  Notation cost_of client := (reference_gap given this (Client client)).
  Notation site_of client := (reference_site given this (Client client)).

  Let is_valid := instance_is_valid _ _ guesses.
  Let allowed := reference_is_feasible _ _ guesses.
  Let delta_is_fraction := delta_range _ is_valid.
  Let star_scale_is_fraction := star_scale_range _ is_valid.

  (** Each client of C* in C' has a stand-in, which is connected to the same facility. *)
  Record are_stand_ins (image : nat -> nat) : Prop := {
    stand_ins_differ : one_to_one image (kept this);
    stand_ins_remain : forall client, In client (kept this) -> In (image client) (remaining this);
    stand_ins_are_in_reach : forall client, In client (kept this) -> sparsified given = true ->
      distance (space given) (image client) (site_of client) <= reach given this (image client);
    stand_ins_are_near : forall client, In client (kept this) ->
      star_scale given * distance (space given) (image client) (site_of client) <= cost_of client;
  }.

  Lemma remapping_gives_stand_ins {most image} :
    restriction given = Count most -> one_to_one image (kept this) ->
    (forall client, In client (kept this) -> In (image client) (remaining this) /\
       distance (space given) (image client) (site_of client) <= (1 + delta given / 2) * cost_of client /\
       cost_of client <= radius this (image client)) ->
    are_stand_ins image.
  Proof.
    intros problem injective moved.
    constructor; [assumption | intros client is_kept; destruct (moved client is_kept) as (stays & near & large) ..];
      unfold reach, star_scale; rewrite ?problem.
    - assumption.
    - intros _. destruct (kept_spec guesses client is_kept) as (_ & _ & ?).
      unfold Qdiv in *.
      change (/ 2) with (1 # 2) in *.
      change (/ 4) with (1 # 4).
      nra.
    - set (length := distance _ _ _) in *.
      setoid_replace (2 / (2 + delta given) * length) with (2 * length / (2 + delta given)) by (field; lra).
      apply Qle_shift_div_r; [lra|].
      unfold Qdiv in near.
      change (/ 2) with (1 # 2) in near.
      lra.
  Qed.

  (** Only the robust problem needs any but the client itself. *)
  Lemma stand_ins_exist : exists image, are_stand_ins image.
  Proof.
    destruct (restriction given) eqn:problem.
    - destruct (remapping_exists guesses problem) as (image & injective & moved).
      exists image. exact (remapping_gives_stand_ins problem injective moved).
    - exists (fun client => client).
      constructor; [easy | intros client (_ & stays)%in_common ..];
        unfold reach, star_scale; rewrite ?problem, ?Qmult_1_l; [assumption | intros _ | apply Qle_refl].
      now apply (radii_admit_the_reference guesses problem).
    - exists (fun client => client).
      constructor; [easy | intros client (_ & stays)%in_common ..];
        unfold sparsified, star_scale; rewrite ?problem, ?Qmult_1_l; [assumption | easy | apply Qle_refl].
  Qed.

  Lemma site_exists client : In (site_of client) everywhere.
  Proof. apply allowed, (reference_site_opened guesses). Qed.

  Lemma scaled_distance_nonnegative client facility : In client (remaining this) -> In facility everywhere ->
    0 <= star_scale given * distance (space given) client facility.
  Proof.
    intros ?%(remaining_exist guesses)%in_below ?%in_below.
    apply Qmult_le_0_compat; [lra | now apply (distance_nonnegative (space_is_metric _ is_valid))].
  Qed.

  Section StandIns.
    Context {image : nat -> nat} (stand_ins : are_stand_ins image).

    Lemma stand_in_is_cheap client : In client (kept this) ->
      0 <= star_cost given this (image client) (site_of client) <= f this (cost_of client).
    Proof.
      intros is_kept.
      pose proof (scaled_distance_nonnegative _ _ (stand_ins_remain _ stand_ins client is_kept) (site_exists client)).
      split; [now apply (f_nonnegative guesses) | now apply (f_monotone guesses), stand_ins].
    Qed.

    Lemma stand_ins_are_cheap :
      sum (kept this) (fun client => star_cost given this (image client) (site_of client)) <= remaining_sum given this.
    Proof. apply sum_le, stand_in_is_cheap. Qed.

    Lemma stand_in_stars_are_light facility :
      In facility (opened (reference this)) -> has_star given this facility = true ->
      sum (filter (fun client => site_of client =? facility)%nat (kept this)) (fun client =>
        star_cost given this (image client) facility)
      <= threshold given this.
    Proof.
      intros is_open bounded.
      unfold has_star in bounded.
      read bounded.
      destruct bounded as (kind & free).
      apply Qle_trans with (star given this (kept this) facility).
      - apply sum_le.
        intros client (is_kept & <-%Nat.eqb_eq)%filter_In.
        now apply stand_in_is_cheap.
      - pose proof (stars_are_light guesses kind facility is_open free). lra.
    Qed.

    Let y facility := indicator (member facility (opened (reference this))).
    Let x other facility :=
      sum (kept this) (fun client =>
        indicator (other =? image client)%nat * indicator (facility =? site_of client)%nat).

    Lemma row_cases other :
      (forall facility, x other facility == 0) \/
      exists client, In client (kept this) /\ other = image client /\
        forall facility, x other facility == indicator (facility =? site_of client)%nat.
    Proof.
      destruct (in_dec Nat.eq_dec other (map image (kept this))) as [(client & <- & is_kept)%in_map_iff|unused].
      - right.
        exists client.
        repeat (split; [easy|]).
        intros facility.
        rewrite <- (sum_single _ client (fun client =>
          indicator (facility =? site_of client)%nat) (kept_distinct guesses) is_kept).
        apply sum_eq. intros source source_is_kept.
        destruct (Nat.eqb_spec source client) as [->|different]; [now rewrite Nat.eqb_refl|].
        destruct (Nat.eqb_spec (image client) (image source)); [|easy].
        contradict different.
        now apply stand_ins.
      - left.
        intros facility.
        apply sum_zero.
        intros client is_kept.
        destruct (Nat.eqb_spec other (image client)) as [->|]; [now contradict unused; apply in_map | simpl; lra].
    Qed.

    Lemma used_pair other facility : 0 < x other facility ->
      exists client, In client (kept this) /\ other = image client /\ facility = site_of client.
    Proof.
      destruct (row_cases other) as [->|(client & ? & ? & ->)]; [lra|].
      destruct (Nat.eqb_spec facility (site_of client)); [eauto | simpl; lra].
    Qed.

    Lemma column_sum facility (term : nat -> Q) :
      sum (remaining this) (fun other => x other facility * term other) ==
      sum (kept this) (fun client => indicator (facility =? site_of client)%nat * term (image client)).
    Proof.
      unfold x.
      rewrite <- (sum_eq _ _ _ (fun other _ => sum_scale_right _ (term other) _)), sum_swap.
      apply sum_eq. intros client is_kept.
      rewrite <- (sum_single _ _ (fun other => indicator (facility =? site_of client)%nat * term other)
        (remaining_distinct guesses) (stand_ins_remain _ stand_ins client is_kept)).
      apply sum_eq. intros. lra.
    Qed.

    Lemma whole_sum (term : nat -> nat -> Q) :
      sum (remaining this) (fun other => sum everywhere (fun facility => x other facility * term other facility)) ==
      sum (kept this) (fun client => term (image client) (site_of client)).
    Proof.
      rewrite sum_swap, (sum_eq _ _ _ (fun facility _ => column_sum facility (fun other => term other facility))),
        sum_swap.
      apply sum_eq.
      intros client _.
      apply (sum_single _ _ (term (image client))); [apply below_distinct | apply site_exists].
    Qed.

    Lemma site_is_open client : y (site_of client) == 1.
    Proof. unfold y. now rewrite (proj2 (member_iff _ _) (reference_site_opened guesses _)). Qed.

    Lemma stand_ins_are_feasible : lp_feasible given this y x.
    Proof.
      constructor.
      - intros. apply indicator_range.
      - intros other facility _ _.
        assert (0 <= y facility <= 1) by apply indicator_range.
        destruct (row_cases other) as [->|(client & _ & _ & ->)]; [lra|].
        destruct (Nat.eqb_spec facility (site_of client)) as [->|]; [rewrite site_is_open|]; simpl; lra.
      - intros other _.
        destruct (row_cases other) as [zero|(client & _ & _ & row)]; [rewrite sum_zero; [lra | auto]|].
        rewrite <- (sum_single everywhere _ (fun _ => 1) (below_distinct _) (site_exists client)).
        apply sum_le.
        intros facility _.
        rewrite row.
        lra.
      - rewrite (quota_is_kept guesses), <- (Qmult_1_r (rational _)), <- sum_constant, <- (whole_sum (fun _ _ => 1)).
        apply sum_le.
        intros other _.
        apply sum_le.
        intros.
        lra.
      - apply (may_open_within_limits is_valid); apply allowed.
      - intros facility is_open%(preselected_in_reference guesses)%member_iff.
        unfold y.
        now rewrite is_open.
      - intros other facility _ _ (client & is_kept & -> & ->)%used_pair.
        now apply stand_ins.
      - intros other facility _ _ (client & is_kept & -> & ->)%used_pair bounded.
        eapply Qle_trans; [|exact (stand_in_stars_are_light _ (reference_site_opened guesses _) bounded)].
        apply (term_le_sum _ (fun source => star_cost given this (image source) (site_of client))).
        + intros source (? & <-%Nat.eqb_eq)%filter_In.
          now apply stand_in_is_cheap.
        + apply filter_In. now rewrite Nat.eqb_refl.
      - intros facility _ bounded.
        rewrite (column_sum facility (fun other => star_cost given this other facility)).
        unfold y.
        destruct (member_spec facility (opened (reference this))) as [is_open|closed]; cbn [indicator].
        + rewrite Qmult_1_r.
          eapply Qle_trans; [|exact (stand_in_stars_are_light facility is_open bounded)].
          rewrite sum_filter.
          apply sum_le.
          intros client _.
          rewrite Nat.eqb_sym.
          lra.
        + rewrite sum_zero; [lra|]. intros client _.
          destruct (Nat.eqb_spec facility (site_of client)) as [->|]; [|simpl; lra].
          contradict closed. apply (reference_site_opened guesses).
    Qed.

    (** Costs shrink at least in proportion, from the scale of the stars down to lambda_1. *)
    Lemma stand_ins_have_small_value :
      lp_value given this x <= extended_scale given this / star_scale given * remaining_sum given this.
    Proof.
      pose proof (extended_scale_positive guesses).
      destruct (scale_range _ _ guesses).
      assert (shrinks : 0 <= extended_scale given this / star_scale given <= 1).
      { split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; lra. }
      unfold lp_value, remaining_sum, reference_sum.
      rewrite (whole_sum (fun other facility =>
        f this (extended_scale given this * distance (space given) other facility))).
      rewrite <- sum_scale. apply sum_le. intros client is_kept.
      pose proof (f_scaled guesses _ _ shrinks
        (scaled_distance_nonnegative _ _ (stand_ins_remain _ stand_ins client is_kept) (site_exists client))) as scaled.
      pose proof (stand_in_is_cheap client is_kept).
      unfold star_cost in *.
      set (length := distance _ _ _) in *.
      setoid_replace (extended_scale given this * length)
        with (extended_scale given this / star_scale given * (star_scale given * length)) by (field; lra).
      nra.
    Qed.
  End StandIns.

  Theorem some_point_is_cheap : exists y x, lp_feasible given this y x /\
    lp_value given this x <= extended_scale given this / star_scale given * remaining_sum given this.
  Proof.
    destruct stand_ins_exist as (image & stand_ins).
    eexists.
    eexists.
    exact (conj (stand_ins_are_feasible stand_ins) (stand_ins_have_small_value stand_ins)).
  Qed.
End Extended.

Theorem lemma_15 {given this} : follows_rules given this ->
  lp_value given this (service this) <= extended_scale given this / star_scale given * remaining_sum given this.
Proof.
  intros [guesses _ optimal].
  destruct (some_point_is_cheap guesses) as (y & x & ?%optimal & ?).
  lra.
Qed.
