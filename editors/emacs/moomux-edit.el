;;; moomux-edit.el --- MOO edits as buffers  -*- lexical-binding: t -*-

;; SPDX-License-Identifier: MIT OR Apache-2.0

;;; Commentary:

;; Saving an edit uploads it, and `next-error' visits the server's complaints.
;; Saving a letter only keeps it: it goes on the user's word.

;;; Code:

(require 'json)
(require 'moomux-code)
(require 'moomux-rpc)
(require 'seq)

;;;###autoload
(progn
  (defconst moomux-edit-draft-regexp
    (concat "/\\(?:moomux\\|state\\)/\\(?:drafts\\|remote-draft-[^/]*\\)"
            "/\\([0-9]+\\)-[^/]*\\.\\(?:moo\\|txt\\)\\'")
    "Matches the path of a draft, or of the copy that `moomux --via' makes.
Its group is the edit's id.")
  ;; A draft's text may be a stranger's, so nothing in it may set anything.
  (add-to-list 'inhibit-local-variables-regexps moomux-edit-draft-regexp)
  (add-to-list 'auto-coding-alist (cons moomux-edit-draft-regexp 'utf-8-unix))
  (add-hook 'find-file-hook
            (lambda ()
              (when (string-match-p moomux-edit-draft-regexp buffer-file-name)
                (moomux-edit-mode)))))

(defvar-local moomux-edit--id nil)
(put 'moomux-edit--id 'permanent-local t)
(defvar-local moomux-edit--errors nil
  "An overlay for each error of the last save.")
(defvar-local moomux-edit--visited -1
  "The position in `moomux-edit--errors' of the one last visited.")
(defvar-local moomux-edit--unsent nil
  "The edit, if it is a letter that was saved and has not been asked about.")
(defvar-local moomux-edit--sent nil
  "The text that has gone out as a letter.")
(defvar-local moomux-edit--copy nil
  "The file that keeps a letter from another machine until it is sent.")
(defvar-local moomux-edit--for-client nil
  "Whether emacsclient opened this buffer.
The moomux that ran it asks about a letter.")

(defvar moomux-edit-mode-map
  (let ((map (make-sparse-keymap)))
    (define-key map (kbd "C-c C-c") #'moomux-edit-finish)
    (define-key map (kbd "C-c C-k") #'moomux-edit-close)
    (define-key map (kbd "C-c C-u") #'moomux-edit-upload)
    map))

;;;###autoload
(define-minor-mode moomux-edit-mode
  "Minor mode for text that goes to a MOO when it is saved.

\\{moomux-edit-mode-map}"
  :lighter " moomux"
  (when (and buffer-file-name (string-match moomux-edit-draft-regexp buffer-file-name))
    (setq moomux-edit--id (string-to-number (match-string 1 buffer-file-name))))
  (if (not (and moomux-edit-mode moomux-edit--id))
      (remove-hook 'after-save-hook #'moomux-edit--saved t)
    (setq-local backup-inhibited t
                next-error-function #'moomux-edit--next-error)
    (add-hook 'after-save-hook #'moomux-edit--saved nil t)
    (add-hook 'server-visit-hook (lambda () (setq moomux-edit--for-client t)) nil t)
    (add-hook 'kill-buffer-query-functions #'moomux-edit--offer nil t)
    (add-hook 'kill-emacs-query-functions #'moomux-edit--offer-all)))

(defun moomux-edit--buffer (edit)
  "Return the buffer of EDIT, if it has one."
  (seq-find (lambda (buffer) (eql (buffer-local-value 'moomux-edit--id buffer) (plist-get edit :id)))
            (buffer-list)))

(defun moomux-edit--mark (diagnostic)
  "Return an overlay for DIAGNOSTIC on its line."
  (save-excursion
    (goto-char (point-min))
    (forward-line (1- (plist-get diagnostic :line)))
    ;; A missing `endif' is reported on the line after the last.
    (when (and (eobp) (bolp))
      (forward-line -1))
    (back-to-indentation)
    (let ((overlay (make-overlay (point) (line-end-position)))
          (text (plist-get diagnostic :message)))
      (overlay-put overlay 'face '(:underline (:style wave :color "red")))
      (overlay-put overlay 'moomux-message text)
      (overlay-put overlay 'after-string (propertize (concat "  " text) 'face 'error))
      overlay)))

(defun moomux-edit-show-errors (edit)
  "Mark the errors of EDIT in its buffer, if it has one."
  (when-let* ((buffer (moomux-edit--buffer edit)))
    (with-current-buffer buffer
      (mapc #'delete-overlay moomux-edit--errors)
      (setq moomux-edit--visited -1
            moomux-edit--errors (save-restriction
                                  (widen)
                                  (mapcar #'moomux-edit--mark (plist-get edit :diagnostics))))
      (when moomux-edit--errors
        (setq next-error-last-buffer buffer)))))

(defun moomux-edit--next-error (count reset)
  "Visit the error COUNT further on, counting from the first if RESET."
  (unless moomux-edit--errors
    (user-error "The last save had no errors"))
  (setq moomux-edit--visited
        (mod (+ (if reset -1 moomux-edit--visited) count) (length moomux-edit--errors)))
  (let ((overlay (nth moomux-edit--visited moomux-edit--errors)))
    (pop-to-buffer-same-window (current-buffer))
    (goto-char (overlay-start overlay))
    (message "%s" (overlay-get overlay 'moomux-message))))

(defun moomux-edit--report (edit)
  "Show the result of the last upload of EDIT."
  (moomux-edit-show-errors edit)
  (let ((first (car (plist-get edit :diagnostics))))
    (message "%s %s: %s" (plist-get edit :name) (plist-get edit :state)
             (if first
                 (format "line %d: %s" (plist-get first :line) (plist-get first :message))
               (or (plist-get edit :message) "the server said nothing")))))

(defun moomux-edit--request (name)
  "Return the request NAME for this buffer's edit."
  (list name (list :id (or moomux-edit--id (user-error "This buffer is no edit")))))

(defun moomux-edit--text ()
  "Return the whole text of this buffer."
  (save-restriction (widen) (buffer-substring-no-properties (point-min) (point-max))))

(defun moomux-edit--via-p ()
  "Return non-nil if this buffer visits a copy that `moomux --via' uploads."
  (and buffer-file-name (string-match-p "/remote-draft-[^/]*/[^/]*\\'" buffer-file-name)))

(defun moomux-edit--run (command)
  "Run the `moomux edit' COMMAND on this buffer's file, and return the edit."
  (let ((arguments (append (cdr moomux-command) (list "edit" command buffer-file-name "--json")))
        (coding-system-for-read 'utf-8-unix))
    (with-temp-buffer
      (apply #'call-process (car moomux-command) nil t nil arguments)
      (goto-char (point-min))
      (unless (looking-at-p "{")
        (user-error "%s" (string-trim (buffer-string))))
      (let ((json-object-type 'plist) (json-array-type 'list) (json-false nil))
        (json-read)))))

(defun moomux-edit--sync ()
  "Return this buffer's edit, once the result of its last save is known."
  (cond (moomux-edit--copy (moomux-edit--info))
        ((moomux-edit--via-p) (moomux-edit--run "sync"))
        (t (moomux-rpc-ask (moomux-edit--request :sync_edit)))))

(defun moomux-edit--info ()
  "Return this buffer's edit as the daemon has it now."
  (seq-find (lambda (edit) (eql (plist-get edit :id) moomux-edit--id)) (moomux-rpc-ask "edits")))

(defun moomux-edit--letter-p ()
  "Return non-nil if this buffer is a letter."
  (plist-get (if (moomux-edit--via-p) (moomux-edit--sync) (moomux-edit--info)) :letter))

(defun moomux-edit--kept (edit)
  "Note that EDIT, the letter in this buffer, has been saved and not sent."
  (setq moomux-edit--unsent (unless (equal (moomux-edit--text) moomux-edit--sent) edit))
  (message "%s %s" (plist-get edit :name)
           (if moomux-edit--unsent
               (substitute-command-keys "kept; \\[moomux-edit-finish] sends it")
             "has been sent already")))

(defun moomux-edit--saved ()
  "Ask for the result of the save that has just been written."
  (if (or (moomux-edit--via-p)
          (and (string-suffix-p ".txt" buffer-file-name) (moomux-edit--letter-p)))
      (let ((edit (moomux-edit--sync)))
        (if (and (plist-get edit :letter) (equal (plist-get edit :state) "unsent"))
            (moomux-edit--kept edit)
          (moomux-edit--report edit)))
    (moomux-rpc-call (moomux-edit--request :sync_edit)
                     (lambda (response) (moomux-edit--report (plist-get response :edit))))))

(defun moomux-edit--put ()
  "Upload this buffer, whose draft lies on another machine, and return the edit."
  (moomux-rpc-ask `(:put_edit (:id ,moomux-edit--id :text ,(moomux-edit--text)))))

(defun moomux-edit--write (edit)
  "Save this buffer for EDIT, whose draft lies on another machine."
  (if (not moomux-edit--copy)
      (moomux-edit--report (moomux-edit--put))
    (unless (equal (moomux-edit--text) moomux-edit--sent)
      (with-file-modes #o700 (make-directory (file-name-directory moomux-edit--copy) t))
      (let ((coding-system-for-write 'utf-8-unix))
        (write-region (moomux-edit--text) nil moomux-edit--copy nil 'quietly)))
    (moomux-edit--kept edit))
  (set-buffer-modified-p nil)
  t)

(defun moomux-edit--send ()
  "Send this buffer's edit as last saved, and return the edit."
  (let ((edit (cond (moomux-edit--copy (moomux-edit--put))
                    ((moomux-edit--via-p) (moomux-edit--run "send"))
                    (t (moomux-rpc-ask (moomux-edit--request :send_edit))))))
    (setq moomux-edit--unsent nil)
    (when moomux-edit--copy
      (delete-file moomux-edit--copy))
    (when (and (plist-get edit :letter) (member (plist-get edit :state) '("saved" "unknown")))
      (setq moomux-edit--sent (moomux-edit--text)))
    edit))

(defun moomux-edit--send-letter ()
  "Save the letter in this buffer, send it unless it has gone, and return the edit."
  (save-buffer)
  (if (equal (moomux-edit--text) moomux-edit--sent)
      (user-error "This letter has been sent already")
    (moomux-edit--send)))

(defun moomux-edit--offer ()
  "Ask once whether to send this buffer's letter.  Return nil if sending it fails."
  (let ((edit (prog1 moomux-edit--unsent (setq moomux-edit--unsent nil))))
    (or (not edit)
        ;; The moomux that started this editor asks when it exits.
        moomux-edit--for-client
        (equal (getenv "MOOMUX_ASKS_ABOUT") (number-to-string moomux-edit--id))
        ;; Another front end may have sent it meanwhile.
        (not (or moomux-edit--copy
                 (equal (plist-get (ignore-errors (moomux-edit--sync)) :state) "unsent")))
        (not (y-or-n-p (format "Send %s? " (plist-get edit :name))))
        (let ((sent (moomux-edit--send-letter)))
          (moomux-edit--report sent)
          (member (plist-get sent :state) '("saved" "unknown"))))))

(defun moomux-edit--offer-all ()
  "Ask about each unsent letter, before Emacs exits."
  (seq-every-p (lambda (buffer)
                 (or (not (buffer-live-p buffer)) (with-current-buffer buffer (moomux-edit--offer))))
               (buffer-list)))

(defun moomux-edit--copy-of (edit)
  "Return the file in which to keep EDIT, a letter from another machine."
  (let ((world (replace-regexp-in-string "[^[:alnum:]]" "_" (plist-get edit :world))))
    (expand-file-name (concat world "-" (file-name-nondirectory (plist-get edit :path)))
                      (locate-user-emacs-file "moomux-letters"))))

(defun moomux-edit--fetch (edit)
  "Return a buffer for EDIT, whose draft lies on another machine."
  (with-current-buffer (or (moomux-edit--buffer edit)
                           (generate-new-buffer (file-name-nondirectory (plist-get edit :path))))
    (unless moomux-edit--id
      (if (equal (plist-get edit :type) "moo-code") (moomux-code-mode) (text-mode))
      (setq moomux-edit--id (plist-get edit :id)
            moomux-edit--copy (and (plist-get edit :letter) (moomux-edit--copy-of edit))
            buffer-offer-save t)
      (moomux-edit-mode)
      ;; Writing gives its own result, which this would replace with the untouched draft's.
      (remove-hook 'after-save-hook #'moomux-edit--saved t)
      (add-hook 'write-contents-functions (lambda () (moomux-edit--write edit)) nil t))
    (let ((buffer (current-buffer)))
      (if (and moomux-edit--copy (file-exists-p moomux-edit--copy))
          (let ((copy moomux-edit--copy)
                (coding-system-for-read 'utf-8-unix))
            (moomux-edit--fill buffer (with-temp-buffer (insert-file-contents copy) (buffer-string))))
        (moomux-rpc-call (moomux-edit--request :edit_text)
                         (lambda (response) (moomux-edit--fill buffer (plist-get response :text)))))
      buffer)))

(defun moomux-edit--fill (buffer text)
  "Make TEXT the content of BUFFER, unless that is modified."
  (when (and (buffer-live-p buffer) (not (buffer-modified-p buffer)))
    (with-current-buffer buffer
      (erase-buffer)
      (save-excursion (insert text))
      (set-buffer-modified-p nil))))

(defun moomux-edit-open (edit)
  "Show EDIT in a buffer."
  (let ((path (plist-get edit :path))
        (revert-without-query '("")))
    (pop-to-buffer (if (file-exists-p path) (find-file-noselect path) (moomux-edit--fetch edit))))
  (moomux-edit-show-errors edit)
  (when (equal (plist-get edit :state) "open")
    ;; The server has sent the text afresh, so this is another letter.
    (setq moomux-edit--sent nil))
  (when-let* ((upload (plist-get edit :upload)))
    (setq header-line-format (concat (if (plist-get edit :letter) "Goes by: " "Saving sends: ")
                                     (replace-regexp-in-string "%" "%%" upload)))))

(defun moomux-edit-upload ()
  "Send this letter, or upload an edit that moomux held back."
  (interactive)
  (moomux-edit--report (if (moomux-edit--letter-p) (moomux-edit--send-letter) (moomux-edit--send))))

(defun moomux-edit-close ()
  "Close this edit and its buffer.  What was saved stays in its history."
  (interactive)
  (let ((request (moomux-edit--request :close_edit)))
    (when (and (or (not (buffer-modified-p)) (yes-or-no-p "Drop the unsaved changes? "))
               (or (buffer-modified-p) (moomux-edit--offer)))
      ;; The moomux that made a copy closes its edit.
      (unless (moomux-edit--via-p)
        (moomux-rpc-ask request))
      (setq moomux-edit--unsent nil)
      (set-buffer-modified-p nil)
      (kill-buffer))))

(defun moomux-edit-finish ()
  "Save this edit or send this letter, and close it if the server takes it."
  (interactive)
  (let ((edit (if (moomux-edit--letter-p)
                  (moomux-edit--send-letter)
                (save-buffer)
                (moomux-edit--sync))))
    (when (member (plist-get edit :state) '("open" "saved"))
      (moomux-edit-close))
    (moomux-edit--report edit)))

(provide 'moomux-edit)
;;; moomux-edit.el ends here
