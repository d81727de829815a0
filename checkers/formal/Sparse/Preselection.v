(** * Theorems 13 and 23: the sparse instance

    The two have one proof, as the knapsack problem is the case in which the reference serves every client. *)

From Okverify Require Export Library.Deciding Sparse.Basics.

Section Preselection.
  Context {given : instance} {this :
    run} (guesses : follows_sparsification given this) (kind : sparsified given = true).
  Notation everyone := (clients (space given)).
  Notation chosen := (served (reference this)).
  Notation gap_of := (reference_gap given this).
  Notation limit := (threshold given this).

  Let procedure := preselection_is_followed guesses kind.
  Let is_valid := instance_is_valid _ _ guesses.
  Let allowed := reference_is_feasible _ _ guesses.
  Let delta_is_fraction := delta_range _ is_valid.

  Lemma is_heavy_spec load : BoolSpec (0 < load /\ limit <= load) (load <= limit) (is_heavy given this load).
  Proof.
    pose proof (threshold_nonnegative guesses).
    unfold is_heavy.
    destruct (takes_ties this); cases; constructor; lra.
  Qed.

  (** Parts of the reference's sum that are disjoint and heavy number at most 1 / rho. *)
  Lemma few_are_heavy count : count = 0%nat \/ 0 < total this -> rational count * limit <= total this ->
    rational count * rho given <= 1.
  Proof. unfold threshold. intros [->|positive] paid; [rewrite rational_zero; lra | nra]. Qed.

  (** ** Stars *)

  Lemma star_nonnegative group facility : incl group chosen -> 0 <= star given this group facility.
  Proof.
    intros inside.
    apply (reference_sum_nonnegative guesses).
    now intros client (?%inside & _)%filter_In.
  Qed.

  Lemma star_of_part group facility : NoDup group -> incl group chosen ->
    star given this group facility <= star given this chosen facility.
  Proof.
    intros distinct inside. apply sum_subset; [now apply NoDup_filter | |].
    - intros client. rewrite !filter_In. intuition.
    - intros client []%filter_In.
      now apply (f_nonnegative guesses), (reference_cost_nonnegative guesses).
  Qed.

  (** 23.1, which counts all the reference's clients, and 13.1, which counts those of C'. *)
  Theorem stars_are_light facility : In facility (opened (reference this)) -> ~ In facility (preselected this) ->
    star given this (kept this) facility <= star given this chosen facility <= limit.
  Proof.
    intros is_open.
    rewrite (preselected_are_heavy _ _ procedure), in_app_iff.
    unfold heavy_stars.
    rewrite filter_In.
    split.
    - apply star_of_part; [apply (kept_distinct guesses) | now intros client ?%in_common].
    - destruct (is_heavy_spec (star given this chosen facility)); tauto.
  Qed.

  Lemma stars_are_disjoint : sum (opened (reference this)) (star given this chosen) == reference_sum given this chosen.
  Proof.
    unfold star, reference_sum.
    rewrite (sum_eq _ _ _ (fun facility _ => sum_filter _ _ _)), sum_swap.
    apply sum_eq. intros client _.
    rewrite <- (sum_single (opened (reference this)) (reference_site given this (Client client)) (fun _ =>
      f this _)) at 1
      by (apply allowed || apply (reference_site_opened guesses)).
    apply sum_eq. intros facility _. now rewrite Nat.eqb_sym.
  Qed.

  Lemma few_heavy_stars : rational (length (heavy_stars given this)) * rho given <= 1.
  Proof.
    assert (heavy : forall facility, In facility (heavy_stars given this) ->
      0 < star given this chosen facility /\ limit <= star given this chosen facility).
    { intros facility (_ & test)%filter_In.
      now destruct (is_heavy_spec (star given this chosen facility)). }
    assert (paid : sum (heavy_stars given this) (star given this chosen) <= total this).
    { eapply Qle_trans; [|apply procedure]. rewrite <- stars_are_disjoint.
      apply sum_subset; [apply NoDup_filter, allowed | apply incl_filter | intros; now apply star_nonnegative]. }
    apply few_are_heavy.
    - destruct (heavy_stars given this) as [|first rest]; [now left | right].
      destruct (heavy first); [now left|]. simpl in paid.
      assert (0 <= sum rest (star given this chosen)) by (apply sum_nonnegative; intros; now apply star_nonnegative).
      lra.
    - rewrite <- sum_constant.
      eapply Qle_trans; [apply sum_le, heavy | exact paid].
  Qed.

  (** ** Balls *)

  Lemma rim_nonnegative centre : In centre (points given everyone) -> 0 <= (1 - delta given) * gap_of centre.
  Proof. intros ?%(reference_gap_nonnegative guesses). nra. Qed.

  (** Each client of a ball pays at least f((1 - delta) c*_p), so removing the ball takes its weight from the sum. *)
  Lemma removal_is_paid group centre : In centre (points given everyone) ->
    ball_weight given this group centre + reference_sum given this (common chosen (remove_ball given this centre group))
    <= reference_sum given this (common chosen group).
  Proof.
    intros is_point. unfold ball_weight, reference_sum, ball, common.
    rewrite <- sum_constant, !sum_filter, <- sum_add.
    apply sum_le.
    intros client is_chosen.
    destruct (reference_gap_near guesses centre client is_point) as (near & _); [now apply allowed|].
    pose proof (f_monotone guesses _ (gap_of (Client client)) (rim_nonnegative centre is_point)) as pays.
    destruct (member_spec client (remove_ball given this centre group)) as [stays|goes];
      [apply filter_In in stays as (->%member_iff & ?%less_iff) | destruct (member client group)]; cases; try lra.
    pose proof (f_nonnegative guesses _ (reference_cost_nonnegative guesses client is_chosen)).
    lra.
  Qed.

  Lemma ball_weight_falls group smaller centre : In centre (points given everyone) -> incl smaller group ->
    ball_weight given this smaller centre <= ball_weight given this group centre.
  Proof.
    intros is_point inside.
    apply Qmult_le_compat_r; [|now apply (f_nonnegative guesses), rim_nonnegative].
    apply rational_le, filter_length_le; [apply NoDup_filter, allowed|].
    intros client. rewrite !in_common. intuition.
  Qed.

  Lemma removed_ball_is_empty group centre : ball_weight given this (remove_ball given this centre group) centre == 0.
  Proof.
    unfold ball_weight. rewrite <- sum_constant. apply sum_zero.
    intros client ((_ & (_ & ?%less_iff)%filter_In)%in_common & ?)%in_ball. lra.
  Qed.

  (** The invariant of the pass: the points visited so far have light balls, and each removed ball was paid for. *)
  Record pass_invariant (visited centres : list point) : Prop := {
    centres_are_points : incl centres (points given everyone);
    visited_are_light : forall spot, In spot visited -> In spot (points given (outside given this centres)) ->
      ball_weight given this (outside given this centres) spot <= limit;
    balls_are_paid :
      rational (length centres) * limit + reference_sum given this (common chosen (outside given this centres))
        <= total this;
    none_unless_positive : length centres = 0%nat \/ 0 < total this;
  }.

  Lemma common_is_chosen group : incl (common chosen group) chosen.
  Proof. apply incl_filter. Qed.

  Lemma pass_starts : pass_invariant [] [].
  Proof.
    constructor; try easy; [|now left].
    cbn [length].
    rewrite rational_zero, Qmult_0_l, Qplus_0_l.
    eapply Qle_trans; [|apply procedure].
    apply sum_subset; [apply NoDup_filter, allowed | apply common_is_chosen |].
    intros.
    now apply (f_nonnegative guesses), (reference_cost_nonnegative guesses).
  Qed.

  Lemma pass_continues visited centres spot : In spot (points given everyone) ->
    pass_invariant visited centres -> pass_invariant (visited ++ [spot]) (visit given this centres spot).
  Proof.
    intros is_point [are_points light paid positive].
    unfold visit.
    set (group := outside given this centres) in *.
    destruct (_ && _) eqn:test.
    - apply andb_true_iff in test as (_ & heavy).
      destruct (is_heavy_spec (ball_weight given this group spot)); [|easy].
      pose proof (removal_is_paid group spot is_point).
      pose proof (threshold_nonnegative guesses).
      assert (smaller : incl (remove_ball given this spot group) group) by apply incl_filter.
      constructor; cbn [outside fold_right length]; fold (outside given this centres) group.
      + now apply incl_cons.
      + intros other [earlier|[<-|[]]]%in_app_or present; [|now rewrite removed_ball_is_empty].
        apply (points_incl _ _ _ smaller) in present.
        eapply Qle_trans; [apply (ball_weight_falls group) | now apply light]; [|assumption].
        revert present. apply points_incl. now intros client ?%in_outside.
      + rewrite rational_succ. lra.
      + right. pose proof (rational_nonnegative (length centres)).
        pose proof (reference_sum_nonnegative guesses _ (common_is_chosen (remove_ball given this spot group))).
        nra.
    - constructor; auto.
      fold group.
      intros other [earlier|[<-|[]]]%in_app_or present; [now apply light|].
      destruct (is_heavy_spec (ball_weight given this group spot)); [|assumption].
      apply in_points in present.
      destruct spot; [easy|].
      apply member_iff in present.
      now rewrite present in test.
  Qed.

  Lemma pass_ends : pass_invariant (visits this) (heavy_centres given this).
  Proof.
    assert (are_points : incl (visits this) (points given everyone)) by (intros spot; apply procedure).
    unfold heavy_centres.
    induction (visits this) as [|spot visited IH] using rev_ind; [apply pass_starts|].
    rewrite fold_left_app.
    apply incl_app_inv in are_points as (? & ?).
    apply pass_continues; auto with datatypes.
  Qed.

  (** 13.2 and 23.2. *)
  Theorem balls_are_light centre : In centre (points given (remaining this)) ->
    ball_weight given this (remaining this) centre <= limit.
  Proof.
    intros present.
    assert (In centre (visits this)) by apply procedure, (points_incl _ _ _ (remaining_exist guesses)), present.
    rewrite (remaining_are_outside _ _ procedure) in *. now apply pass_ends.
  Qed.

  Lemma few_heavy_balls : rational (length (heavy_centres given this)) * rho given <= 1.
  Proof.
    destruct pass_ends as [_ _ paid positive].
    apply few_are_heavy; [assumption|].
    pose proof (reference_sum_nonnegative guesses _ (common_is_chosen (outside given this (heavy_centres given this)))).
    lra.
  Qed.

  (** ** The removed clients *)

  Lemma centre_is_preselected centre : In centre (heavy_centres given this) ->
    In (reference_site given this centre) (preselected this).
  Proof. intros. apply procedure. auto using in_map with datatypes. Qed.

  Lemma removed_lies_in_a_ball client : In client everyone -> ~ In client (remaining this) ->
    exists centre, In centre (heavy_centres given this) /\ apart given centre client <= delta given * gap_of centre.
  Proof.
    intros exist. rewrite (remaining_are_outside _ _ procedure).
    induction (heavy_centres given this) as [|centre earlier IH]; [easy|].
    destruct (Qlt_le_dec (delta given * gap_of centre) (apart given centre client)) as [far%less_iff|];
      [|eauto with datatypes].
    intros gone. destruct IH as (other & ? & ?); [|eauto with datatypes].
    contradict gone. now apply filter_In.
  Qed.

  Lemma removed_need_preselected client : In client everyone -> ~ In client (remaining this) -> preselected this <> [].
  Proof.
    intros exist gone none.
    destruct (removed_lies_in_a_ball client exist gone) as (centre & inside%centre_is_preselected & _).
    now rewrite none in inside.
  Qed.

  Lemma preselected_exist : incl (preselected this) (facilities (space given)).
  Proof. exact (incl_tran (preselected_in_reference guesses) (opened_exist _ _ allowed)). Qed.

  (** 13.3 and 23.3. A removed client is within (1 + delta) c*_p of S0, and paid for (1 - delta) c*_p. *)
  Lemma removed_are_near client : In client (removed this) ->
    0 <= (1 - delta given) / (1 + delta given) * service_cost (space given) (preselected this) client
      <= gap_of (Client client).
  Proof.
    intros (exist%allowed & gone%decides_not_member)%filter_In.
    destruct (removed_lies_in_a_ball client exist gone) as (centre & is_centre & inside).
    pose proof (centres_are_points _ _ pass_ends centre is_centre) as is_point.
    destruct (reference_gap_near guesses centre client is_point exist) as (near & _).
    pose proof (space_is_metric _ is_valid) as lawful.
    pose proof (removed_need_preselected client exist gone) as some.
    pose proof (client_is_placed guesses client exist) as client_placed.
    pose proof (point_is_placed guesses centre is_point) as centre_placed.
    pose proof (gap_nonnegative lawful _ some preselected_exist _ client_placed).
    pose proof (gap_triangle lawful _ some preselected_exist _ _ client_placed centre_placed) as detour.
    rewrite (between_symmetric _ lawful) in detour by assumption.
    assert (gap (space given) (preselected this) (place given centre) <= gap_of centre)
      by now apply gap_le, centre_is_preselected.
    unfold service_cost. set (length := gap _ _ (client_place _ client)) in *.
    setoid_replace ((1 - delta given) / (1 + delta given) * length)
      with ((1 - delta given) * length / (1 + delta given))
      by (field; lra).
    assert (length <= (1 + delta given) * gap_of centre) by lra.
    split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; nra.
  Qed.

  Theorem removed_are_paid_for : removed_sum given this + remaining_sum given this <= total this.
  Proof.
    eapply Qle_trans; [|apply procedure]. unfold reference_sum.
    rewrite (sum_split chosen (fun client => member client (remaining this))), Qplus_comm.
    apply Qplus_le_r, sum_le.
    intros client ?%removed_are_near.
    now apply (f_monotone guesses).
  Qed.

  (** The instance is one that an enumeration finds without the reference: S0 is small, and C' is C without a few balls
      whose radii depend on S0 alone. *)
  Theorem instance_is_listed :
    rational (length (preselected this)) * rho given <= 2 /\
    exists centres, incl centres (points given everyone) /\ rational (length centres) * rho given <= 1 /\
      forall client, In client (remaining this) <-> In client everyone /\ forall centre, In centre centres ->
        delta given * gap (space given) (preselected this) (place given centre) < apart given centre client.
  Proof.
    split.
    - pose proof (NoDup_incl_length (preselected_once _ _ procedure) (fun facility =>
        proj1 (preselected_are_heavy _ _ procedure facility)))
        as size.
      rewrite app_length, map_length, rational_le, rational_add in size.
      pose proof few_heavy_stars.
      pose proof few_heavy_balls.
      pose proof (rho_range _ is_valid).
      nra.
    - exists (heavy_centres given this).
      split; [apply pass_ends | split; [apply few_heavy_balls|]].
      assert (same : forall centre, In centre (heavy_centres given this) ->
        gap (space given) (preselected this) (place given centre) == gap_of centre).
      { intros centre inside%centre_is_preselected.
        apply Qle_antisym; [now apply gap_le|].
        apply gap_le, (preselected_in_reference guesses), nearest_in.
        now destruct (preselected this). }
      intros client. rewrite (remaining_are_outside _ _ procedure), in_outside.
      split; intros (? & far); (split; [assumption|]); intros centre inside; [rewrite same | rewrite <- same]; auto.
  Qed.
End Preselection.

Lemma everyone_is_served {given this price budget} :
  follows_sparsification given this -> restriction given = Budget price budget ->
  incl (clients (space given)) (served (reference this)).
Proof.
  intros [all%limit_is_valid [] _ _] knapsack. rewrite knapsack in all.
  apply NoDup_length_incl; try assumption.
  unfold clients.
  rewrite below_length.
  lia.
Qed.
