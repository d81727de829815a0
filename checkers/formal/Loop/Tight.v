(** * The last vertex cannot be shifted along its tight rows *)

From Okverify Require Export Loop.Steps.

(** ** Small shifts *)

Definition near_zero (holds : Q -> Prop) : Prop :=
  exists margin, 0 < margin /\ forall step, - margin <= step <= margin -> holds step.

Lemma near_zero_and first second : near_zero first -> near_zero second ->
  near_zero (fun step => first step /\ second step).
Proof.
  intros (a & ? & within_a) (b & ? & within_b).
  exists (Qmin a b).
  pose proof (Q.min_spec a b).
  split; [lra|]. intros step ?. split; [apply within_a | apply within_b]; lra.
Qed.

Lemma near_zero_all {Item} (items : list Item) holds :
  (forall item, In item items -> near_zero (holds item)) ->
    near_zero (fun step => forall item, In item items -> holds item step).
Proof.
  induction items as [|first rest IH]; intros each; [now exists 1|].
  destruct (near_zero_and _ _ (each first (in_eq _ _)) (IH (fun item inside => each item (in_cons _ _ _ inside))))
    as (margin & ? & within).
  exists margin.
  split; [assumption|].
  intros step (? & ?)%within item [<-|]; auto.
Qed.

Lemma near_zero_row used change limit :
  used <= limit -> (used == limit -> change == 0) -> near_zero (fun step => used + change * step <= limit).
Proof.
  intros holds still. destruct (Qeq_dec used limit) as [zero%still|loose].
  - exists 1.
    split; [lra|].
    intros.
    rewrite zero.
    lra.
  - set (steep := 1 + change * change).
    assert (- steep <= change <= steep /\ 0 < steep) by (unfold steep; nra).
    assert (exists margin, margin * steep == limit - used) as (margin & ?)
      by (exists ((limit - used) / steep); field; lra).
    assert (used < limit) by lra.
    clearbody steep.
    exists margin.
    split; intros; nra.
Qed.

Fixpoint subsets (items : list nat) : list (list nat) :=
  match items with
  | [] => [[]]
  | first :: rest => map (cons first) (subsets rest) ++ subsets rest
  end.

Lemma filter_in_subsets test items : In (filter test items) (subsets items).
Proof. induction items as [|first rest IH]; simpl; [auto|]. destruct (test first); auto using in_or_app, in_map. Qed.

Lemma member_common item items others : member item (common items others) = member item items && member item others.
Proof. apply eq_true_iff_eq. now rewrite andb_true_iff, !member_iff, in_common. Qed.

(** ** The limits, by copy *)

Section Loads.
  Context {given : instance} {this : run} {split : splitting} (splits : follows_splitting given this split).
  Notation space := (space given).
  Notation copies := (copies split).
  Let lawful := instance_is_valid _ _ (guesses_hold _ _ _ splits).

  Definition load (scope : list nat) (z : nat -> Q) : Q :=
    sum copies (fun copy => size given scope (site split copy) * z copy).

  Lemma limits_by_copy z : within_limits given (by_facility split z) <-> forall scope, load scope z <= room given scope.
  Proof.
    unfold within_limits, load.
    now setoid_rewrite (fun scope =>
      sum_by_facility (facilities space) z (size given scope) (below_distinct _) (site_is_facility splits)).
  Qed.

  Lemma finitely_many_limits z :
    (forall scope, In scope (subsets (facilities space)) -> load scope z <= room given scope) ->
      within_limits given (by_facility split z).
  Proof.
    intros listed.
    apply limits_by_copy.
    intros scope.
    specialize (listed (common (facilities space) scope) (filter_in_subsets _ _)).
    pose proof (limit_is_valid _ lawful) as kind.
    unfold load, size, room in *.
    destruct (restriction given) as [| |rank]; try assumption.
    rewrite (sum_eq _ _ (fun copy => indicator (member (site split copy) scope) * z copy)) in listed.
    - eapply Qle_trans; [exact listed|].
      apply rational_le, kind.
      now intros facility ?%in_common.
    - intros copy inside%(site_is_facility splits)%member_iff.
      now rewrite member_common, inside.
  Qed.
End Loads.

Section Tight.
  Context {given : instance} {this : run} {split : splitting} {final :
    ending} (rules : follows_loop given this split final).
  Notation space := (space given).
  Notation copies := (copies split).
  Notation mass := (mass split).
  Notation now := (last_state final).
  Notation y := (last_point final).
  Notation fractional := (fractional split final).
  Notation load := (@load given split).
  Let levels := levels_hold _ _ _ _ rules.
  Let splits := splitting_holds _ _ _ levels.
  Let guesses := guesses_hold _ _ _ splits.
  Let lawful := instance_is_valid _ _ guesses.

  Lemma last_is_feasible : auxiliary_feasible given this split now y.
  Proof. apply rules. Qed.

  Lemma last_invariant : @invariant given this split now.
  Proof. apply (invariant_holds levels _ y), rules. Qed.

  Lemma last_nonnegative copy : In copy copies -> 0 <= y copy.
  Proof. apply last_is_feasible. Qed.

  Lemma balls_are_loose client : In client (remaining this) -> mass y (limited split now client) < 1.
  Proof.
    intros real.
    pose proof (balls_are_limited _ _ _ _ _ last_is_feasible client real) as [|tight]%Qle_lteq; [assumption|].
    now destruct (no_move_is_due _ _ _ _ rules client).
  Qed.

  Lemma in_fractional copy : In copy fractional <-> In copy copies /\ 0 < y copy < 1.
  Proof. unfold Loop.fractional. now rewrite filter_In, andb_true_iff, !less_iff. Qed.

  Lemma fractional_distinct : NoDup fractional.
  Proof. apply NoDup_filter, copies_distinct. Qed.

  Lemma value_kinds copy : In copy copies -> y copy == 0 \/ y copy == 1 \/ In copy fractional.
  Proof.
    intros inside.
    rewrite in_fractional.
    pose proof (values_in_range _ _ _ _ _ last_is_feasible copy inside).
    destruct (Qeq_dec (y copy) 0), (Qeq_dec (y copy) 1); auto.
    right.
    right.
    split; [assumption | lra].
  Qed.

  Lemma fractional_is_not_whole copy : In copy fractional -> ~ whole (y copy).
  Proof.
    intros (_ & positive & small)%in_fractional is_whole.
    apply whole_gap in positive; auto using whole_zero.
    lra.
  Qed.

  Lemma sum_over_fractional term :
    sum fractional term == sum copies (fun copy => indicator (member copy fractional) * term copy).
  Proof.
    symmetry.
    apply sum_members; auto using fractional_distinct, copies_distinct.
    apply incl_filter.
  Qed.

  Lemma fractional_part_is_whole set : whole (mass y set) ->
    whole (sum fractional (fun copy => indicator (set copy) * y copy)).
  Proof.
    intros is_whole. rewrite sum_over_fractional.
    assert (rest : whole (mass y (fun copy => set copy && negb (member copy fractional)))).
    { apply sum_is_whole. intros copy kind%value_kinds.
      destruct (set copy), (member_spec copy fractional); simpl; rewrite ?Qmult_0_l, ?Qmult_1_l; try apply whole_zero.
      destruct kind as [-> | [-> |]]; now auto using whole_zero, whole_one. }
    eapply whole_proper; [|exact (whole_sub _ _ is_whole rest)].
    unfold Loop.mass.
    rewrite <- sum_sub.
    apply sum_eq.
    intros copy _.
    destruct (set copy), (member copy fractional); simpl; lra.
  Qed.

  (** Without outliers, the coverage row leaves no room for a partial client. *)
  Lemma all_are_full client : quantity given = client_count space -> In client (remaining this) ->
    full now client = true.
  Proof.
    intros no_outliers real.
    destruct (reference_is_feasible _ _ guesses) as [_ _ _ _ distinct exist count].
    assert (all_served : incl (clients space) (served (reference this))).
    { apply NoDup_length_incl; auto.
      unfold clients.
      rewrite below_length.
      lia. }
    assert (all_kept : (length (remaining this) <= quota this)%nat).
    { rewrite (quota_is_kept guesses).
      apply NoDup_incl_length; [apply (remaining_distinct guesses)|].
      intros other inside.
      apply in_common.
      auto using (remaining_exist guesses other inside). }
    assert (shortfall : forall other, In other (remaining this) ->
      full now other = true \/ covered split now y other < 1).
    { intros other loose%balls_are_loose.
      unfold covered, limited in *.
      destruct (full now other); auto. }
    destruct (shortfall client real) as [|short]; [assumption | exfalso].
    assert (missing :
      1 - covered split now y client <= sum (remaining this) (fun other => 1 - covered split now y other)).
    { apply (term_le_sum _ (fun other => 1 - covered split now y other)); [|assumption].
      intros other [is_full|]%shortfall; [unfold covered; rewrite is_full|]; lra. }
    rewrite sum_sub, sum_constant in missing. apply rational_le in all_kept.
    pose proof (enough_are_covered _ _ _ _ _ last_is_feasible). lra.
  Qed.

  (** ** Shifts *)

  Lemma last_load scope : load scope y <= room given scope.
  Proof. apply (limits_by_copy splits), last_is_feasible. Qed.

  (** What a shift adds to the coverage row. *)
  Definition gain (shift : nat -> Q) : Q := sum copies (fun copy => partial_clients this final copy * shift copy).

  Lemma gain_by_client shift : gain shift == sum (remaining this) (fun client =>
    indicator (negb (full now client)) * mass shift (outer now client)).
  Proof.
    unfold gain, partial_clients.
    erewrite sum_eq by (intros; symmetry; apply sum_scale_right).
    rewrite sum_swap.
    apply sum_eq.
    intros client _.
    unfold Loop.mass.
    rewrite <- sum_scale.
    apply sum_eq.
    intros copy _.
    destruct (full now client), (outer now client copy); simpl; lra.
  Qed.

  Lemma no_gain_without_outliers shift : quantity given = client_count space -> gain shift == 0.
  Proof.
    intros no_outliers.
    rewrite gain_by_client.
    apply sum_zero.
    intros client ->%all_are_full; [simpl; lra | assumption].
  Qed.

  Lemma coverage_after shift step :
    sum (remaining this) (covered split now (fun copy => y copy + shift copy * step))
    == sum (remaining this) (covered split now y) + gain shift * step.
  Proof.
    rewrite gain_by_client, <- sum_scale_right, <- sum_add.
    apply sum_eq.
    intros client _.
    unfold covered.
    destruct (full now client); rewrite ?mass_add, ?mass_scale; simpl; lra.
  Qed.

  Record keeps_tight_rows (shift : nat -> Q) : Prop := {
    moves_only_fractions : forall copy, ~ In copy fractional -> shift copy == 0;
    keeps_core : forall holder, In holder (core now) -> mass shift (outer now holder) == 0;
    keeps_limits : forall scope, In scope (subsets (facilities space)) -> load scope y == room given scope ->
      load scope shift == 0;
    keeps_coverage : gain shift == 0;
  }.

  Lemma small_steps_are_feasible shift :
    keeps_tight_rows shift ->
      near_zero (fun step => auxiliary_feasible given this split now (fun copy => y copy + shift copy * step)).
  Proof.
    intros keeps. pose proof last_is_feasible as old.
    assert (bounds : near_zero (fun step => forall copy, In copy copies ->
              - y copy + - shift copy * step <= 0 /\ y copy + shift copy * step <= 1)).
    { apply near_zero_all. intros copy range%(values_in_range _ _ _ _ _ old).
      apply near_zero_and; apply near_zero_row; try lra; intros at_bound;
        rewrite (moves_only_fractions _ keeps) by (rewrite in_fractional; intros (_ & ?); lra); lra. }
    assert (balls : near_zero (fun step => forall client, In client (remaining this) ->
              mass y (limited split now client) + mass shift (limited split now client) * step <= 1)).
    { apply near_zero_all.
      intros client loose%balls_are_loose.
      apply near_zero_row; lra. }
    assert (limits : near_zero (fun step => forall scope, In scope (subsets (facilities space)) ->
              load scope y + load scope shift * step <= room given scope)).
    { apply near_zero_all.
      intros scope listed.
      apply near_zero_row; [apply last_load | now apply keeps]. }
    destruct (near_zero_and _ _ bounds (near_zero_and _ _ balls limits)) as (margin & positive & within).
    exists margin.
    split; [assumption|].
    intros step (in_bounds & in_balls & in_limits)%within.
    constructor.
    - intros holder in_core.
      rewrite mass_add, mass_scale, (keeps_core _ keeps), (core_is_filled _ _ _ _ _ old) by assumption.
      lra.
    - intros copy ?%in_bounds. lra.
    - intros client ?%in_balls. now rewrite mass_add, mass_scale.
    - apply (finitely_many_limits splits).
      intros scope holds%in_limits.
      eapply Qle_trans; [|exact holds].
      unfold Tight.load.
      rewrite <- sum_scale_right, <- sum_add.
      apply sum_le.
      intros.
      lra.
    - rewrite coverage_after, (keeps_coverage _ keeps).
      pose proof (enough_are_covered _ _ _ _ _ old).
      lra.
  Qed.

  Lemma feasible_everywhere_equal z other :
    (forall copy, z copy == other copy) -> auxiliary_feasible given this split now z ->
      auxiliary_feasible given this split now other.
  Proof.
    intros same old.
    assert (same_mass : forall set, mass other set == mass z set) by (intros; apply mass_eq; intros; now rewrite same).
    constructor; intros; rewrite ?same_mass, <- ?same; try now apply old.
    - intros scope.
      eapply Qle_trans; [|apply (copies_fit _ _ _ _ _ old)].
      apply sum_le.
      intros.
      unfold by_facility.
      rewrite same_mass.
      apply Qle_refl.
    - eapply Qle_trans; [apply old|].
      apply sum_le.
      intros client _.
      unfold covered.
      destruct (full now client); rewrite ?same_mass; lra.
  Qed.

  Theorem vertex_is_pinned shift : keeps_tight_rows shift -> forall copy, In copy copies -> shift copy == 0.
  Proof.
    intros (margin & positive & feasible)%small_steps_are_feasible copy inside.
    enough (shift copy * margin == 0) by nra.
    apply (vertex_is_no_midpoint _ _ _ _ _ (end_is_a_vertex _ _ _ _ rules) (fun each => shift each * margin));
      [| |assumption].
    - apply feasible. lra.
    - apply (feasible_everywhere_equal (fun each => y each + shift each * - margin)); [intros | apply feasible]; lra.
  Qed.
End Tight.
