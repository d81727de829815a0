(** * The rules up to the first LP's solution, as a boolean of a run's records

    Each rule has the name of the claim that tests it in checkers/iterative. *)

From Okverify Require Export Sparse.Duals Sparse.DecideRadii.

Definition same_list (items others : list nat) : bool := if list_eq_dec Nat.eq_dec items others then true else false.

Lemma same_list_sound items others : same_list items others = true -> items = others.
Proof. unfold same_list. now destruct (list_eq_dec _ _ _). Qed.

Definition same_point (spot other : point) : bool :=
  match spot, other with Facility a, Facility b | Client a, Client b => (a =? b)%nat | _, _ => false end.

Definition all_among (spots others : list point) : bool := forallb (fun spot => existsb (same_point spot) others) spots.

Lemma all_among_sound spots others : all_among spots others = true -> incl spots others.
Proof.
  unfold all_among.
  intros holds.
  read holds.
  intros spot (other & inside & same)%holds.
  destruct spot, other; try easy; now apply Nat.eqb_eq in same as ->.
Qed.

Fixpoint rises_from (least : Q) (values : list Q) : bool :=
  match values with [] => true | first :: rest => (least <=? first) && rises_from first rest end.

Lemma rises_from_sound values : forall least, rises_from least values = true -> Sorted Qle (least :: values).
Proof.
  induction values; simpl; [auto|].
  intros least (?%Qle_bool_iff & ?)%andb_true_iff.
  auto.
Qed.

Section Tests.
  Variables (given : instance) (this : run).
  Notation m := (quantity given).
  Notation eps := (epsilon given).

  (** ** The instance and the reference *)

  Definition instance_test : bool :=
    all_below (client_count (space given)) (fun client => all_below (facility_count (space given)) (fun facility =>
      (distance (space given) client facility =? 0) || (1 <=? distance (space given) client facility)))
    && (0 <? m)%nat && weights_test m (weight given)
    && match restriction given with
       | Count _ => true
       | Budget price _ =>
           (m =? client_count (space given))%nat
             && all_below (facility_count (space given)) (fun facility => 0 <=? price facility)
       | Matroid _ => (m =? client_count (space given))%nat
       end
    && ((0 <? eps) && (eps <=? 1) && (0 <? rho given) && (rho given <? 1))
    && ((0 <? delta given) && (delta given <? 1) && (1 <? tau given)).

  Lemma instance_test_sound : has_lawful_rank given -> metric_test (space given) = true -> instance_test = true ->
    valid given.
  Proof.
    unfold instance_test, has_lawful_rank.
    intros lawful ?%metric_test_sound holds.
    read holds.
    destruct holds as (((((? & ?) & ?%weights_test_sound) & limited) & ?) & ?).
    constructor; auto; try tauto.
    destruct (restriction given); [easy | now read limited ..].
  Qed.

  Definition solution_test (plan : solution) : bool :=
    may_open_test (given := given) (opened plan) && (0 <? length (opened plan))%nat
    && distinct (served plan) && forallb (fun client => client <? client_count (space given))%nat (served plan)
    && (length (served plan) =? m)%nat.

  Lemma solution_test_sound plan : solution_test plan = true -> feasible given plan.
  Proof.
    unfold solution_test. intros holds. read holds.
    destruct holds as (((((? & ? & ?)%may_open_test_sound & some) & ?) & exist) & ?).
    constructor; auto.
    - intros none. now rewrite none in some.
    - now intros client ?%exist%in_below.
  Qed.

  (** ** The function f *)

  Definition guess_test : bool :=
    let ranked := descending (service_costs given (reference this)) in
    let ends := interval_end (guessed this) in
    all_below m (fun rank =>
      let own_cost := nth rank ranked 0 in
      let mean := average given ends rank in
      let own_slope := slope (guessed this) (ends rank) in
      (own_cost <=? ends rank)
      && all_below m (fun other => (ends other <? own_cost) || (ends rank <=? ends other))
      && ((ends rank <=? eps * nth 0 ranked 0 / rational m) || (ends rank <=? (1 + eps) * own_cost))
      && ((ends rank <=? 0) || (mean <=? own_slope) && (own_slope <=? (1 + eps) * mean)))
    && forallb (fun piece => existsb (fun rank => fst piece =? ends rank) (below m)) (pieces (guessed this))
    && (weight given 0 <=? last_slope (guessed this)).

  Lemma guess_test_sound : rises_from 0 (slopes (guessed this)) = true -> guess_test = true ->
    is_right_guess given (reference this) (guessed this).
  Proof.
    unfold guess_test.
    intros ?%rises_from_sound holds.
    read holds.
    destruct holds as ((ranks & ends) & ?).
    constructor; auto; unfold largest; try (intros; now apply ranks).
    - intros rank other (((_ & disjoint) & _) & _)%ranks [|]%disjoint; lra.
    - intros rank (_ & [|])%ranks; lra.
    - intros piece (rank & ?%in_below & ?)%ends. eauto.
  Qed.

  (** ** The sparse instance *)

  Definition total_test : bool :=
    let least := reference_sum given this (served (reference this)) in (least <=? total this)
      && (total this <=? (1 + eps) * least).

  Definition procedure_test : bool :=
    let everywhere := points given (clients (space given)) in
    all_among (visits this) everywhere && all_among everywhere (visits this) &&
    let centres := heavy_centres given this in
    let heavy := heavy_stars given this ++ map (reference_site given this) centres in
    forallb (fun facility => member facility heavy) (preselected this)
    && forallb (fun facility => member facility (preselected this)) heavy
    && same_list (remaining this) (outside given this centres).

  Definition quota_test : bool := distinct (preselected this) && (quota this =? length (kept this))%nat.

  Lemma preselection_tests_sound : total_test = true -> procedure_test = true -> quota_test = true ->
    follows_preselection given this.
  Proof.
    unfold total_test, procedure_test, quota_test.
    intros total procedure quota.
    read total.
    read procedure.
    read quota.
    destruct procedure as ((?%all_among_sound & ?%all_among_sound) & (? & ?) & ?%same_list_sound), quota.
    constructor; auto; split; auto.
  Qed.

  Definition skipping_test : bool :=
    (total this =? 0) && same_list (preselected this) [] && same_list (remaining this) (clients (space given))
      && (quota this =? m)%nat.

  Lemma skipping_test_sound : skipping_test = true -> skips_preselection given this.
  Proof.
    unfold skipping_test.
    intros holds.
    read holds.
    constructor; intuition auto using same_list_sound.
  Qed.

  Definition knapsack_radii_test : bool :=
    forallb (fun client => radius this client =? knapsack_radius given this client) (remaining this).

  (** ** All of them *)

  Definition preprocessing_rules : rules :=
    match restriction given with
    | Count _ => [
        ("theorem-13.total", fun _ => total_test);
        ("theorem-13.procedure", fun _ => procedure_test);
        ("theorem-13.instance", fun _ => quota_test);
        ("theorem-14.2", fun _ => given_test given this);
        ("theorem-14.greedy", fun _ => passed_over_test given this) ]
    | Budget _ _ => [
        ("theorem-23.total", fun _ => total_test);
        ("theorem-23.procedure", fun _ => procedure_test);
        ("theorem-23.instance", fun _ => quota_test);
        ("theorem-24.1", fun _ => knapsack_radii_test) ]
    | Matroid _ => [ ("input.records", fun _ => skipping_test) ]
    end%string.

  Definition guess_rules : rules := [
    ("input.metric"%string, fun _ => metric_test (space given));
    ("input.instance"%string, fun _ => instance_test
      && ((0 <? scale this) && (extended_scale given this <=? star_scale given)));
    ("solution.reference"%string, fun _ => solution_test (reference this));
    ("lemma-1.monotone"%string, fun _ => rises_from 0 (slopes (guessed this)));
    ("lemma-1.guess"%string, fun _ => guess_test) ] ++ preprocessing_rules.

  Theorem guess_rules_sound : has_lawful_rank given -> accepts guess_rules = true -> follows_guesses given this.
  Proof.
    unfold guess_rules. rewrite accepts_app, !accepts_cons, andb_true_iff.
    intros lawful ((metric & (ranges & scales) & ?%solution_test_sound & rising & guess & _) & stages).
    read scales.
    pose proof (instance_test_sound lawful metric ranges) as is_valid.
    pose proof (guess_test_sound rising guess).
    enough ((if sparsified given then follows_preselection given this else skips_preselection given this) /\
            match restriction given with
            | Count _ => follows_robust_radii given this
            | Budget _ _ => follows_knapsack_radii given this
            | Matroid _ => True
            end) as (? & ?) by (constructor; [constructor | |]; assumption).
    unfold preprocessing_rules, sparsified in *.
    destruct (restriction given); rewrite !accepts_cons in stages.
    - destruct stages as (total & procedure & quota & ? & ? & _).
      pose proof (preselection_tests_sound total procedure quota) as preselection.
      split; [assumption|].
      apply radii_tests_sound; auto using rises_from_sound; rewrite (remaining_are_outside _ _ preselection).
      + apply outside_distinct.
      + now intros client ?%in_outside.
    - destruct stages as (? & ? & ? & radii & _).
      unfold knapsack_radii_test in radii.
      read radii.
      auto using preselection_tests_sound.
    - split; [now apply skipping_test_sound | trivial].
  Qed.

  (** [combination] shows that y meets a matroid's rank inequalities, and [duals] that the point is optimal. *)
  Definition sparse_rules (combination : list (Q * list nat)) (duals : prices) : rules :=
    guess_rules ++ [
      ("lp.feasible"%string, fun _ => feasibility_test given this combination);
      ("lp.optimal"%string, fun _ => optimality_test given this duals) ].

  Theorem sparse_rules_sound combination duals :
    has_lawful_rank given -> accepts (sparse_rules combination duals) = true -> follows_rules given this.
  Proof.
    unfold sparse_rules.
    rewrite accepts_app, !accepts_cons.
    intros lawful (guesses%guess_rules_sound & point & optimal & _); [|assumption].
    constructor; [assumption | now apply (feasibility_test_sound _ _ combination); [apply guesses|] |].
    intros y x other. exact (optimality_test_sound _ _ _ other optimal).
  Qed.
End Tests.
